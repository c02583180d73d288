"""Private. Branch-and-price for problems in which tasks or contracts link the shifts."""
