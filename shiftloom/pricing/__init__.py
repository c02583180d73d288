"""Private. Column generation."""
