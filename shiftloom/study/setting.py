"""A method with its options, and how many runs of it share the machine."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from typing import Any

from ..model.errors import InputError
from ..search.options import Options, available_cores, require_known
from ..solver.methods import METHODS
from .machine import memory_for_runs

# Any other option is recorded only where it is changed, so that adding one redoes no old run.
_ALWAYS_RECORDED = ("method", "engine", "gap", "time_limit", "threads", "seed", "disable")
# Unless told otherwise, a batch starts no more jobs than can each have this much memory.
_LEAST_MEGABYTES = 500


@dataclass(frozen=True)
class Setting:
    """Checked options for `solve`, as plain values. A comparison gives each a `label`.

    `threads` and `method` stay None where they are left to choose, so that a batch can be
    resumed with another number of jobs.
    """

    options: dict[str, Any]
    label: str | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any], label: str | None = None) -> "Setting":
        defaults = asdict(Options())
        for name in given:
            require_known("options", name, defaults)
        chosen = {name: value for name, value in given.items() if value is not None}
        if "method" in chosen:
            require_known("method", chosen["method"], METHODS)
        checked = asdict(Options(**chosen))
        options = {
            name: value
            for name, value in checked.items()
            if name in _ALWAYS_RECORDED or value != defaults[name]
        } | {
            "gap": float(checked["gap"]),
            # A year stands for no limit, which JSON cannot write.
            "time_limit": min(float(checked["time_limit"]), 365 * 86400.0),
            "threads": int(checked["threads"]) if "threads" in chosen else None,
            "seed": int(checked["seed"]),
            "disable": list(checked["disable"]),
        }
        return cls(options, label)


@dataclass(frozen=True)
class Machines:
    """Where the runs go, how many at a time, and the megabytes that each may use."""

    jobs: int | None = None
    memory_limit: float | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        for name, kind, wanted in (
            ("jobs", Integral, "a whole number above 0"),
            ("memory_limit", Real, "a number of megabytes above 0"),
        ):
            if (value := getattr(self, name)) is None:
                continue
            if isinstance(value, bool) or not isinstance(value, kind) or not 0 < value < math.inf:  # type: ignore[operator]
                raise InputError(f"must be {wanted}, not {value!r}", name)
        if self.scheduler is not None and not (isinstance(self.scheduler, str) and self.scheduler):
            cause = f"must be an address such as tcp://HOST:8786, not {self.scheduler!r:.60}"
            raise InputError(cause, "scheduler")

    def share(self, threads: int | None, runs: int) -> tuple[int, int]:
        """The runs at a time and the threads of each, whose product never passes the cores.

        On a cluster, each worker does that sum for itself.
        """
        if self.scheduler is not None:
            return self.jobs or runs, threads or 1
        cores = available_cores()
        threads = threads and min(threads, cores)
        jobs = min(self.jobs or cores, cores // (threads or 1), max(runs, 1))
        if self.jobs is None and self.memory_limit is None:
            jobs = min(jobs, max(int(memory_for_runs() / _LEAST_MEGABYTES), 1))
        return jobs, threads or cores // jobs
