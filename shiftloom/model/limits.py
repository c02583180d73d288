"""Size limits. Past one, the input is refused before any work is done."""

MOST_PERIODS = 40_000
MOST_ACTIVITIES = 500
MOST_CELLS = 4_000_000  # periods times activities
MOST_STAFF = 100_000
MOST_SHIFT_TYPES = 500
MOST_COST = 1e9
MOST_GROWTH_FACTORS = 1_000
MOST_GRAPH_ARCS = 1_000_000  # before a graph is laid over the periods
MOST_NETWORK_ARCS = 3_000_000  # after
MOST_FILE_BYTES = 64 * 2**20
MOST_UNPACKED_BYTES = 400 * 2**20  # of a workbook, which is a zip archive
MOST_FILE_VALUES = 6_000_000  # cells of a table, or values of a TOML or JSON file
MOST_TABLE_ROWS = 1_048_576  # as many as a worksheet holds
MOST_FILE_GROUPS = 1_000_000  # lists and tables in a TOML or JSON file
MOST_NESTING = 32
