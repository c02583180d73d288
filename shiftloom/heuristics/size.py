"""How large a schedule will be, which decides the tactics that suit it."""

from typing import NamedTuple

import numpy as np

from ..formulation.rows import Formulation
from ..mip.cover_rows import cheapest_people

SHIFTS_FOR_A_WALK = 40  # in a schedule too large to walk on as a whole
_FEWEST_SHIFTS = 10
_CROWD = 6  # people in an average cell that wants any
_THRONG = 3  # shifts for each family and busy period
_VAST = 50_000  # cells that want people
_MANY_FAMILIES = 20
MANY_ACTIVITIES = 16  # a round of pricing serves only a few, so the LP then needs many rounds


class Size(NamedTuple):
    shifts: int  # a rough guess
    crowd: float  # people in an average cell that wants any
    is_large: bool  # no walk is at its best everywhere at once
    is_crowded: bool  # rounding an LP loses little, and a walk has many shifts to move
    is_throng: bool  # a dive makes a first schedule sooner than any walk
    is_vast: bool  # the LP takes minutes, which are better spent on walks
    is_diverse: bool  # so many people differ that few in a small group can trade work

    @classmethod
    def of(cls, people: Formulation) -> "Size":
        compiled, wanted = people.compiled, cheapest_people(people.compiled)
        shifts = 2 * int(wanted.sum()) // max(people.layout.reach, 1) + 1
        shifts = max(min(shifts, compiled.most_shifts), _FEWEST_SHIFTS)
        wanted = wanted[: compiled.tasks.first_symbol]
        cells, starts = int(np.count_nonzero(wanted)), int(wanted.any(axis=0).sum())
        crowd = max(int(wanted.sum()) / max(cells, 1), 1.0)
        is_large, is_free = shifts > 1.5 * SHIFTS_FOR_A_WALK, not compiled.linked
        is_throng = is_large and is_free and shifts > _THRONG * starts * len(people.families)
        is_vast = is_large and is_free and cells > _VAST and len(wanted) >= MANY_ACTIVITIES
        is_diverse = is_large and is_free and len(people.families) > _MANY_FAMILIES
        return cls(shifts, crowd, is_large, crowd > _CROWD, is_throng, is_vast, is_diverse)
