"""What each tactic does in its turn: a walk, a dive or a MIP, and the offer of what it found."""

import math
from collections import Counter
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from ..mip.cover_rows import cheapest_people, trivial_bound
from ..rules.compiled import Column
from .dive import BRISK, THOROUGH
from .hints import around
from .local_search import Aim, Style
from .neighbourhood import (
    Focus,
    in_turn,
    loosen,
    loosen_people,
    loosen_tours,
    some_fault,
    some_loss,
)
from .size import SHIFTS_FOR_A_WALK
from .styles import BUILDING, DESCENDING, some_style, some_style_for_tours
from .tactics import Tactics
from .workshop import Shared, Workshop

_STEPS_PER_SHIFT, OPENING_STEPS_PER_SHIFT, _FIRST_STEPS_PER_SHIFT = 300, 80, 3
_STEPS_PER_BATCH = 200
_DAYS_FOR_A_WALK, _STEPS_PER_TOUR = (7, 14, 28), 50
_SLOWEST = 5  # each whole dive on a large problem is slower than the last, up to this many times
# The shifts that a walk sets loose, and its steps for each. A vast schedule has time for few.
_WALKS, _WALKS_WHEN_VAST = (SHIFTS_FOR_A_WALK, (12, 25, 25, 50)), (200, (3,))
GROUP = 4, 13  # the shifts that a dive chooses again in a small schedule
_DAYS_OF_TOURS = 50, 200  # people's days that a dive chooses again, if a shift is one period
_SHARE_BY_LOSS = 0.8  # of a large schedule's neighbourhoods, which lie where it loses to the LP
_SHARE_ON_TWO_DAYS = 0.4  # of a roster's neighbourhoods
# See `_tolerance`. The last two are in typical costs, and the last is shared by a cell's people.
_SHARE_OF_GAP, _MOST_TOLERANCE, _IN_A_CROWD = 0.5, 0.3, 0.8


class Episodes:
    """The local search aims at a cover: the cheapest for each cell, that of an LP solution, or the
    best schedule's with some of its faults mended. An aim that allows for the faults which cannot
    be mended keeps weight from piling up on them.

    On a large schedule, no walk is at its best everywhere at once. Each episode then works on a
    neighbourhood of the incumbent.
    """

    def __init__(self, shared: Shared, shop: Workshop, tactics: Tactics) -> None:
        self._run, self._hints, self._incumbent = shared[:3]
        self._shop, self._tactics, self._size = shop, tactics, shared.size
        self._random, self._draft, compiled = shop.random, shop.draft, shared.run.compiled
        self._ideal = cheapest_people(compiled)[: compiled.tasks.first_symbol]
        self._trivial = trivial_bound(compiled)
        self._wanderer: Sequence[Column] = ()
        self.tactic, self.overhead = "", 0.0  # whose turn it is; the effort beside the workshop's

    def first_schedule(self) -> Iterator[None]:
        if self._size.is_vast and not self._draft.breaches:
            yield from self._build_together()
        if self._size.is_large and self._incumbent.cost < math.inf:  # another thread was quicker
            return
        if not self._draft.formulation.tours.values:
            yield from self._walk(
                (),
                None,
                BUILDING if self._size.is_large else Style(),
                _FIRST_STEPS_PER_SHIFT / _STEPS_PER_SHIFT,
            )
        if self._draft.breaches:
            yield from self._shop.mend()
        self._report()

    def _build_together(self) -> Iterator[None]:
        """From the empty schedule, each thread adds a batch of shifts at a time."""
        self._incumbent.replace((), self._draft.cost, self.tactic)
        cost = math.inf
        while self._incumbent.cost < cost:
            self._shop.follow_incumbent()
            cost = self._incumbent.cost
            self._draft.loosen(np.zeros(len(self._draft), dtype=bool))
            yield from self._posting(self._shop.walk(BUILDING, None, _STEPS_PER_BATCH))

    def towards_ideal(self) -> Iterator[None]:
        if self._tactics[self.tactic].episodes == 1 and not self._size.is_large:
            return self._walk((), None, Style(), OPENING_STEPS_PER_SHIFT / _STEPS_PER_SHIFT)
        return self._some_walk(None, self._some_style())

    def towards_lp(self) -> Iterator[None]:
        hint = self._hints.draw(self._random, self._run.target())
        assert hint is not None
        aims = [Aim(*hint.band), Aim(*hint.band, hint.for_people.own)]
        if not self._size.is_large:
            aims = [Aim(*around(np.rint(hint.cover))), Aim(*around(hint.cover)), aims[0]]
        return self._some_walk(aims[self._random.integers(len(aims))], self._some_style())

    def on_tours(self) -> Iterator[None]:
        shop, hint, random = self._shop, self._hints.root, self._random
        assert hint is not None
        shop.follow_incumbent()
        people = len(self._run.compiled.groups)
        days = max(len(group.days) for group in self._run.compiled.groups)
        span = min(
            int(self._run.compiled.periods * random.choice(_DAYS_FOR_A_WALK) / days),
            self._run.compiled.periods,
        )
        first = min(
            max(self._focus().period - int(random.integers(span)), 0),
            self._run.compiled.periods - span,
        )
        starts = loosen_people(self._draft, range(people), (first, span)).starts
        style = some_style_for_tours(random)
        aim = Aim(*hint.band, hint.for_people.own)
        return self._posting(shop.walk(style, aim, _STEPS_PER_TOUR * people, starts))

    def _some_walk(self, aim: Aim | None, style: Style) -> Iterator[None]:
        shop, has_best = self._shop, min(self._incumbent.cost, self._run.cost) < math.inf
        if self._size.is_large and has_best:
            shop.follow_incumbent()
            loose, lengths = _WALKS_WHEN_VAST if self._size.is_vast else _WALKS
            starts = loosen(self._draft, self._random, self._focus(), loose, self._foci()).starts
            steps = self._random.choice(lengths) * max(len(self._draft) - self._draft.fixed, 10)
            yield from self._posting(shop.walk(style, aim, steps, starts))
        elif self._size.is_large:
            yield from shop.mend()
            self._report()
        else:
            if has_best and self._random.random() < 0.5:
                shop.follow_incumbent()
                self._wanderer = self._draft.columns()
            yield from self._walk(self._wanderer, aim, style)

    def round_a_fault(self) -> Iterator[None]:
        self._shop.follow_incumbent()
        people, reach = self._draft.people(), self._draft.formulation.layout.reach
        distance = np.abs(np.arange(people.shape[1]) - self._focus().period)
        aim = np.where(distance <= self._random.integers(reach // 2 + 1), self._ideal, people)
        return self._walk(self._draft.columns(), Aim(aim, aim), self._some_style())

    def whole_dive(self) -> Iterator[None]:
        hint, shop = self._hints.draw(self._random, self._run.target()), self._shop
        shop.tolerance, turn = self._tolerance(), self._tactics[self.tactic].episodes
        # With few people in a cell, each rounding counts for more.
        slowness = min(turn + (not (self._size.is_crowded or self._run.compiled.linked)), _SLOWEST)
        pace = BRISK.slowed(slowness) if self._size.is_large else THOROUGH
        yield from shop.dive_afresh(hint, pace)
        self._report()
        if self._run.options.uses("local-search") and not self._size.is_large:
            yield from self._walk(
                self._draft.columns(),
                Aim(*around(hint.cover)) if hint else None,
                self._some_style(),
                0.2,
            )
        # A few dives on groups take a fresh schedule to its own optimum, which may be the best.
        for _ in range(0 if self._size.is_large else min(turn, 12) - 1):
            yield from self._redo_a_group(GROUP, post=False)
            self._report()

    def group_dive(self, sizes: tuple[int, int]) -> Iterator[None]:
        self._shop.follow_incumbent()
        return self._redo_a_group(sizes, post=True)

    def recombination(self) -> Iterator[None]:
        self._shop.recombine()
        self._report()
        yield

    def tour_dive(self) -> Iterator[None]:
        shop = self._shop
        shop.follow_incumbent()
        # Short shifts are cheap to price, so more of them are chosen at once.
        size = np.exp(self._random.uniform(*np.log(_DAYS_OF_TOURS))) / math.sqrt(
            self._draft.formulation.layout.reach
        )
        neighbourhood = loosen_tours(self._draft, self._random, self._focus(), size)
        shop.tolerance = self._tolerance()
        return self._posting(shop.dive_again(neighbourhood, BRISK))

    def _redo_a_group(self, sizes: tuple[int, int], post: bool) -> Iterator[None]:
        size, foci = int(self._random.integers(*sizes)), self._foci()
        neighbourhood = loosen(self._draft, self._random, self._focus(), size, foci)
        self._shop.tolerance = self._tolerance()
        steps = self._shop.dive_again(neighbourhood, BRISK if self._size.is_large else THOROUGH)
        return self._posting(steps) if post else steps

    def _posting(self, steps: Iterator[None]) -> Iterator[None]:
        """Follow a search on the loose shifts, and then offer what it changed to the incumbent."""
        draft = self._draft
        old, cost = Counter(draft.columns(draft.fixed)), draft.cost
        yield from steps
        new, saved = Counter(draft.columns(draft.fixed)), cost - draft.cost
        if new != old:
            removed, added = list((old - new).elements()), list((new - old).elements())
            draft.take(added)
            draft.put(removed)
            self._incumbent.post(removed, added, self.tactic)
            self._reward(cost, saved)

    def _walk(
        self, columns: Sequence[Column], aim: Aim | None, style: Style, share: float = 1.0
    ) -> Iterator[None]:
        """Episodes are mostly short, with one twice as long half as often. Success extends one."""
        turn, shop = self._tactics[self.tactic].episodes // 2 + 1, self._shop
        length = share * _STEPS_PER_SHIFT * shop.shifts * min(turn & -turn, 16)
        shop.load(columns)
        walking: Generator[None, None, None] = shop.walk(style, aim, length, reverting=False)
        for _ in walking:
            if not self._size.is_large and self._report():
                shop.steps_left = max(shop.steps_left, length / 2)
            yield
        self._wanderer = self._draft.columns()
        self._draft.revert()
        self._report()

    def _report(self) -> bool:
        """Offer the draft's kept state as a whole."""
        (breaches, cost), before = self._draft.kept, self._incumbent.cost
        if breaches or cost >= min(before, self._run.cost) - 1e-7:
            return False
        self.overhead += 100 + 10 * len(self._draft)
        self._incumbent.replace(self._draft.kept_columns(), cost, self.tactic)
        self._reward(before, before - cost)
        return True

    def _reward(self, cost: float, saved: float) -> None:
        if cost < math.inf:
            self._tactics.reward(self.tactic, saved / max(cost - self._run.bound, 1e-9))

    def _focus(self) -> Focus:
        root = self._hints.root
        if self._size.is_vast:
            return in_turn(self._ideal, next(self._incumbent.visits), self._random)
        if root is not None and self._size.is_large and self._random.random() < _SHARE_BY_LOSS:
            return some_loss(self._draft, root, self._shop.scale, self._random)
        return some_fault(
            self._draft, self._ideal.astype(float) if root is None else root.cover, self._random
        )

    def _foci(self) -> int:
        return 1 + (self._run.compiled.linked and self._random.random() < _SHARE_ON_TWO_DAYS)

    def _tolerance(self) -> float:
        """A dive need not price shifts that gain less than their share of the gap."""
        gap = min(self._incumbent.cost, self._run.cost) - self._run.bound
        most = min(_MOST_TOLERANCE, _IN_A_CROWD / self._size.crowd) * self._shop.scale
        return min(_SHARE_OF_GAP * gap / self._shop.shifts, most)

    def _some_style(self) -> Style:
        if self._size.is_vast:
            return DESCENDING
        cost = self._incumbent.cost
        least = self._run.bound if self._run.compiled.problem.employees else self._trivial
        excess = (cost - least) / (self._ideal.sum() + 1) if cost < math.inf else 0.0
        return some_style(self._random, excess / self._shop.scale, self._size.is_large)
