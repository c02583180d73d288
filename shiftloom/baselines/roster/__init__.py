"""Private. The CP-SAT model of a roster: a literal for each person, period and job."""
