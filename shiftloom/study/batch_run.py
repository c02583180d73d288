"""What a batch tells about one run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from ..model.result import relative_gap
from ..report.result import Result

RunStatus = Literal["optimal", "feasible", "infeasible", "unknown", "unsupported", "error"]


@dataclass(frozen=True, slots=True, kw_only=True)
class BatchRun:
    """A row of the batch's summary. The schedule stays on disk, at `path`, until it is asked for.

    `status` is that of the result, or `unsupported` if the method refused the problem, or
    `error`. Those two have a `cause` and no result. `source` is the input's path, if it had one,
    and `resumed` says that the result was already in the folder.
    """

    instance: str
    method: str
    seed: int
    status: RunStatus
    cost: float | None = None
    bound: float | None = None
    seconds: float | None = None
    peak_memory_mb: float | None = None
    cause: str = ""
    source: str | None = None
    path: Path | None = None
    resumed: bool = False

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)

    def result(self) -> Result | None:
        """Read the whole result from its file."""
        from ..formats.saved.result_file import load_result

        return None if self.path is None else load_result(self.path)
