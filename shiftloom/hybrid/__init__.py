"""Private. The master, the lazy-constraint callback and the phases around them."""
