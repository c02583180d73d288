"""Private. Problems, schedules and results as frozen data, with the plain check and cost."""
