"""Private. Terminal and HTML views."""
