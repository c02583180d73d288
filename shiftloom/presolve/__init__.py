"""Private. What can be said of a problem before any search."""
