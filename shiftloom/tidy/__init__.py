"""Among schedules of one cost, one with few changes of activity and steady starts."""
