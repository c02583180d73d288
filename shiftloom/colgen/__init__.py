"""Private. Column generation: the LP over all legal shifts."""
