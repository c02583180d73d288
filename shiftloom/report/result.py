"""What a solve returns."""

from dataclasses import dataclass

from ..model.result import Outcome


@dataclass(frozen=True)
class Result(Outcome):
    """The best schedule found, and a bound that no legal schedule's cost lies below.

    `status` is `optimal` when the gap is proved within the one asked for, `feasible` for any
    other schedule, `infeasible` when there is proved to be none, and else `unknown`.
    """

    def _repr_html_(self) -> str | None:
        """The report, for notebooks."""
        from .page import report_body

        if self.problem is None:
            return None
        body = report_body(self, self.problem)
        return f'<div style="max-height:80vh;overflow:auto">{body}</div>'
