"""Size limits. Past one, the input is refused before any work is done."""

MOST_PERIODS = 40_000
MOST_ACTIVITIES = 500
MOST_CELLS = 4_000_000  # periods times activities
MOST_STAFF = 100_000
MOST_SHIFT_TYPES = 500
MOST_COST = 1e9
MOST_GRAPH_ARCS = 1_000_000  # before a graph is laid over the periods
MOST_NETWORK_ARCS = 3_000_000  # after
