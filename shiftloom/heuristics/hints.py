"""What the LP tells the search for schedules."""

from collections import deque
from typing import NamedTuple

import numpy as np

from ..colgen.region import Region
from ..colgen.relaxation import Multipliers, Relaxation, Shares
from ..formulation.rows import Formulation
from ..pricing.layout import Floats


class Hint(NamedTuple):
    """The LP's solution at a node of the tree."""

    value: float
    cover: Floats
    formulation: Formulation
    region: Region
    multipliers: Multipliers
    shares: Shares | None = None

    def for_people(self) -> Multipliers:
        """The multipliers, with those of each group's rows given to each of its people."""
        return Multipliers(self.multipliers.own[self.formulation.row_of_person_row], {})


class Hints:
    """Written by the thread that proves, and read by all."""

    def __init__(self) -> None:
        self.root: Hint | None = None
        self._whole: deque[Hint] = deque(maxlen=32)

    def note_root(self, relaxation: Relaxation) -> None:
        self.root = _hint(relaxation)._replace(shares=relaxation.in_use(paths=True))

    def note_node(self, relaxation: Relaxation) -> None:
        people = relaxation.people()
        if np.abs(people - np.rint(people)).max() < 0.2:
            self._whole.append(_hint(relaxation)._replace(cover=np.rint(people)))

    def draw(self, random: np.random.Generator, below: float) -> Hint | None:
        """The root, or a recent node whose cover has no fraction; the cheaper are likelier."""
        promising = [hint for hint in list(self._whole) if hint.value < below]
        if not promising or random.random() < 0.35:
            return self.root
        pair = [promising[place] for place in random.integers(len(promising), size=2)]
        return min(pair, key=lambda hint: hint.value)


def _hint(lp: Relaxation) -> Hint:
    return Hint(lp.estimate, lp.people(), lp.formulation, lp.region, lp.multipliers())
