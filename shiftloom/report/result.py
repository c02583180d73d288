"""What a solve returns."""

from dataclasses import dataclass
from typing import Any

from ..model.errors import InputError, suggestion
from ..model.problem import Problem
from ..model.result import Outcome
from .tables import TABLES, TableName
from .view import View


@dataclass(frozen=True)
class Result(Outcome):
    """The best schedule found, and a bound that no legal schedule's cost lies below.

    `status` is `optimal` when the gap is proved within the one asked for, `feasible` for any
    other schedule, `infeasible` when there is proved to be none, and else `unknown`.
    """

    def table(self, name: TableName) -> dict[str, list[Any]]:
        """The `shifts`, `segments`, `cover`, `shortages`, `people`, `days` or `changes`.

        `pandas.DataFrame` and `polars.DataFrame` take these columns. See docs/outputs.md.
        """
        if name not in TABLES:
            raise InputError(f"{name!r:.60} is not a table; {suggestion(str(name), TABLES)}")
        return TABLES[name](View(problem_of_schedule(self), self.shifts))

    def _repr_html_(self) -> str | None:
        """The report, for notebooks."""
        from .page import report_body

        if self.problem is None:
            return None
        body = report_body(self, self.problem)
        return f'<div style="max-height:80vh;overflow:auto">{body}</div>'


def problem_of_schedule(result: Result) -> Problem:
    """The result's problem. A result with no schedule is never passed off as an empty one."""
    if result.problem is None:
        raise InputError("clock times need the result's problem; pass it to load_result")
    if result.cost is None:
        raise InputError(f"there is no schedule to write; the status is {result.status}")
    return result.problem
