"""Private. The tables that planners bring: demand, staff and schedules."""
