"""Private. The rows that the LP and the search share, and schedules counted against them."""
