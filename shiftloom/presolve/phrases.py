"""Lists, amounts and times, as notes put them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..model.problem import Problem, clock_of

_MOST_LISTED = 4


def listed(items: Sequence[str], rest: str = "{:,} more") -> str:
    """Such as `a, b and c`. Of a long list, `rest` tells how many are left out."""
    shown = list(items[:_MOST_LISTED])
    if len(items) > len(shown):
        shown.append(rest.format(len(items) - len(shown)))
    return " and ".join(filter(None, (", ".join(shown[:-1]), shown[-1])))


def counted(count: int, unit: str) -> str:
    plural = "people" if unit == "person" else f"{unit}s"
    return f"{count:,} {unit if count == 1 else plural}"


def times_text(problem: Problem, flags: NDArray[np.bool_]) -> str:
    """The flagged periods in clock times, such as `from 09:00 to 10:30`."""
    label = clock_of(problem).label
    runs = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2).tolist()
    return listed([f"from {label(low)} to {label(high)}" for low, high in runs], "at {} more times")
