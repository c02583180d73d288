"""Private. The published methods that Shiftloom is compared with, and export of their models."""
