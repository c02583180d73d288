"""Private. Searching the graphs for the cheapest legal shifts at given prices."""
