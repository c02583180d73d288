"""Private. Batches of runs, and comparisons of methods."""
