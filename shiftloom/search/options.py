"""The options of a solve, checked."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral, Real

from ..model.errors import InputError, suggestion
from .cgroups import cpu_quota

ENGINES = ("auto", "gurobi", "scip", "highs")

# For problems with tasks or contracts. docs/staff.md explains them.
BRANCHING_RULES = ("totals", "s1", "s2", "s3")
PRECEDENCE_FORMS = ("periods", "big-m")

# The parts of `hybrid` that `disable` can switch off.
PARTS = {
    "local-search": "replacing one shift at a time",
    "dives": "re-solving groups of shifts",
    "recombination": "joining pieces of the LP's shifts into a schedule, by a small MIP",
    "column-generation": "the bound from the LP over legal shifts",
    "tree": "branching on that LP",
    "master-turns": "the turns of the master between those of the tree",
    "span-rows": "rows that tie the ends of shifts to their starts",
    "cuts": "Benders cuts and rows on the rest of groups",
    "repair": "mending rejected candidates",
    "groups": "summing people into groups, in rosters",
    "swaps": "handing shifts out by local search, leaving only CP-SAT",
    "whole-tours": "a column for each person's whole tour, where shifts are few enough to list",
    "parts": "solving apart the days that no shift joins",
    "listing": "handing a problem with few legal shifts to an engine",
    "function-graphs": "moving accept and extra_cost into the graphs",
    "tidy": "seeking fewer changes of activity and steadier starts at the end",
}


def available_cores() -> int:
    """Those that this process may run on, but no more than its CPU quota, rounded up."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return math.ceil(min(cores or 1, cpu_quota()))


@dataclass(frozen=True)
class Options:
    method: str | None = None
    engine: str = "auto"
    gap: float = 1e-4
    time_limit: float = 60.0
    threads: int = field(default_factory=available_cores)
    seed: int = 0
    disable: Iterable[str] = ()
    branching: str = "totals"
    precedence: str = "periods"

    def __post_init__(self) -> None:
        parts = [self.disable] if isinstance(self.disable, str) else self.disable
        object.__setattr__(self, "disable", tuple(sorted(set(parts))))
        require_known("engine", self.engine, ENGINES)
        require_known("branching", self.branching, BRANCHING_RULES)
        require_known("precedence", self.precedence, PRECEDENCE_FORMS)
        for part in self.disable:
            require_known("disable", part, PARTS)
        for name, kind, least, most, wanted in (
            ("gap", Real, 0, 1, "a fraction from 0 to 1, as in 0.01 for 1%"),
            ("time_limit", Real, 1e-9, math.inf, "a number of seconds above 0"),
            ("threads", Integral, 1, 1024, "a whole number from 1 to 1,024"),
            ("seed", Integral, 0, 2_000_000_000, "a whole number from 0 to 2,000,000,000"),
        ):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, kind) or not least <= value <= most:  # type: ignore[operator]
                raise InputError(f"must be {wanted}, not {value!r}", name)

    def uses(self, part: str) -> bool:
        assert part in PARTS
        return part not in self.disable


def require_known(place: str, word: object, known: Iterable[str]) -> None:
    if word not in list(known):
        raise InputError(f"{word!r} is unknown; {suggestion(str(word), known)}", place)
