"""Private. What every method shares while it runs: options, best schedule, bound, events."""
