"""What is sent to the process that makes a run, and what comes back."""

from dataclasses import dataclass, field
from typing import Any

ERROR, UNSUPPORTED = "error", "unsupported"
MEGABYTE = 2**20


@dataclass(frozen=True)
class Job:
    """`problem` is pickled, so that only the run's own process has to open it."""

    problem: bytes
    options: dict[str, Any]
    memory_limit: float | None

    @property
    def hard_time_limit(self) -> float:
        """`solve` keeps its own limit to within a second or two, so this ends only a hung run."""
        return float(self.options["time_limit"]) * 1.1 + 5


@dataclass(frozen=True)
class Outcome:
    """The contents of a result file, or else the cause of there being none."""

    document: dict[str, Any] | None = None
    failure: str = ERROR
    cause: str = ""
    seconds: float | None = None
    peak_memory: float | None = None
    threads: int | None = None
    machine: dict[str, Any] = field(default_factory=dict)


def failed(error: BaseException) -> Outcome:
    from ..model.errors import ShiftloomError, UnsupportedError

    text = " ".join(str(error).split())
    if not isinstance(error, ShiftloomError):
        text = f"{type(error).__name__}: {text}".removesuffix(": ")
    return Outcome(
        failure=UNSUPPORTED if isinstance(error, UnsupportedError) else ERROR, cause=text
    )
