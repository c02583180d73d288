"""What the command's exit code means."""

OK = 0
NO_SCHEDULE = 1  # also: a checked schedule is illegal, or a run of a batch failed
BAD_INPUT = 2
FAULT = 3  # a bug, or the machine ran out of memory
INTERRUPTED = 130  # with nothing to show for it
TERMINATED = 143  # the same, by SIGTERM
