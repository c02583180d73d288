"""Private. The CP-SAT checker: does an aggregate split into legal shifts?"""
