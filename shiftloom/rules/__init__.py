"""Private. Shift rules compiled to graphs and counters."""
