"""Private. Picks a method, owns the clock and Ctrl-C, and verifies the answer."""
