"""Private. From calls to the agents that they need."""
