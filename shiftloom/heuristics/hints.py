"""What the LP tells the search for schedules."""

from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..colgen.region import Region
from ..colgen.relaxation import Multipliers, Relaxation, Shares
from ..formulation.rows import Formulation
from ..pricing.layout import Floats

_TIE = 0.05  # a price this near to a cell's marginal cost, as a share of the mean price, equals it
_WIDEST = 2  # people by which a band may reach past the LP's cover


@dataclass(frozen=True, eq=False)
class Hint:
    """The LP's solution at a node of the tree."""

    value: float
    cover: Floats
    formulation: Formulation
    region: Region
    multipliers: Multipliers
    shares: Shares | None = None

    @cached_property
    def for_people(self) -> Multipliers:
        """The multipliers, with those of each group's rows given to each of its people."""
        return Multipliers(self.multipliers.own[self.formulation.row_of_person_row], {})

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """The least and most people in each cell that lose nothing, at the LP's prices."""
        cover = self.formulation.cover
        prices = self.multipliers.own[: self.cover.size].reshape(self.cover.shape)
        slack = _TIE * np.abs(prices).mean()
        low, high = (side.astype(np.int64) for side in around(self.cover))
        for _ in range(_WIDEST):
            low -= (low > cover.least) & (cover.marginal(low - 1) >= prices - slack)
            high += (high < cover.most) & (cover.marginal(high) <= prices + slack)
        return low.astype(float), high.astype(float)


def around(people: Floats) -> tuple[Floats, Floats]:
    """A fraction allows both its neighbours."""
    return np.floor(people + 0.1), np.ceil(people - 0.1)


class Hints:
    """Written by the thread that proves, and read by all. With `recombining`, the shifts of the
    latest nodes are kept."""

    def __init__(self, recombining: bool = False) -> None:
        self.root: Hint | None = None
        self._whole: deque[Hint] = deque(maxlen=32)
        self.of_nodes: deque[Shares] = deque(maxlen=48 * recombining)

    def note_root(self, relaxation: Relaxation) -> None:
        # An LP that passes over Python rules has shifts that no dive may hold.
        shares = relaxation.in_use(paths=True) if relaxation.pricer.is_exact else None
        self.root = replace(_hint(relaxation), shares=shares)

    def note_node(self, relaxation: Relaxation) -> None:
        people = relaxation.people()
        if self.of_nodes.maxlen and relaxation.pricer.is_exact:
            self.of_nodes.append(relaxation.in_use())
        if np.abs(people - np.rint(people)).max() < 0.2:
            self._whole.append(replace(_hint(relaxation), cover=np.rint(people)))

    def draw(self, random: np.random.Generator, below: float) -> Hint | None:
        """The root, or a recent node whose cover has no fraction; the cheaper are likelier."""
        promising = [hint for hint in list(self._whole) if hint.value < below]
        if not promising or random.random() < 0.35:
            return self.root
        pair = [promising[place] for place in random.integers(len(promising), size=2)]
        return min(pair, key=lambda hint: hint.value)


def _hint(lp: Relaxation) -> Hint:
    return Hint(lp.estimate, lp.people(), lp.formulation, lp.region, lp.multipliers())
