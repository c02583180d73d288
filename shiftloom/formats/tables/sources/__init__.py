"""Private. Each kind of file, and a DataFrame, as sheets of cells."""
