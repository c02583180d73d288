"""Private. Shift rules compiled to graphs and counters, and the kernels that search them."""
