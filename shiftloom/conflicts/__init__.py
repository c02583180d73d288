"""Private. Why a problem has no legal schedule."""
