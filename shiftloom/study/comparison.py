"""A finished comparison, and the record of how it was made."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .batch_run import BatchRun
from .machine import describe_machine
from .measures import Contradiction, Row, Trial, contradictions_in, rows_of


@dataclass(frozen=True)
class Comparison:
    """`options` are those that all runs share, with the `methods` and the `seeds`."""

    trials: Sequence[Trial]
    options: dict[str, Any]

    @property
    def time_limit(self) -> float:
        return float(self.options["time_limit"])

    @cached_property
    def runs(self) -> list[BatchRun]:
        return [trial.run for trial in self.trials]

    @cached_property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(run.method for run in self.runs))

    @cached_property
    def rows(self) -> list[Row]:
        return rows_of(self.trials, self.time_limit)

    @cached_property
    def contradictions(self) -> list[Contradiction]:
        return contradictions_in(self.runs)

    @cached_property
    def machines(self) -> list[dict[str, Any]]:
        """Those that made the runs. A cluster or a resumed comparison may have several."""
        found: list[dict[str, Any]] = []
        for trial in self.trials:
            if (machine := trial.record.get("machine")) and machine not in found:
                found.append(machine)
        return found or [describe_machine()]

    def warnings(self) -> list[str]:
        lines = [f"WRONG BOUND on {found}" for found in self.contradictions]
        if len(self.machines) > 1:
            lines.append("The runs differ in hardware or versions, so their times may not compare")
        return lines

    def provenance(self) -> list[tuple[str, str]]:
        """Options, hardware and versions, as lines with a title."""
        instances = len({run.instance for run in self.runs})
        lines = [("Options", _listed({"instances": instances, **self.options}))]
        for machine in self.machines:
            hardware = (
                f"{machine['processor']}, {machine['cores']} cores, "
                f"{machine['memory_mb'] / 1024:.0f} GB, {machine['system']}"
            )
            lines += [("Hardware", hardware), ("Versions", _listed(machine["versions"]))]
        return lines


def _listed(values: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, list):
            return ", ".join(map(str, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    given = {key: value for key, value in values.items() if value not in (None, [])}
    return "; ".join(f"{key.replace('_', ' ')} {text(value)}" for key, value in given.items())
