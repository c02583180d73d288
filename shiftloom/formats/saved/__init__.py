"""Private. The files that Shiftloom saves and opens again: problems, results and events."""
