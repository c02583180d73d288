"""The search for schedules: which tactics suit a problem, and whose turn it is."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from .episodes import GROUP, OPENING_STEPS_PER_SHIFT, Episodes
from .tactics import Tactic, Tactics
from .workshop import Shared, Workshop

# The shifts that a dive chooses again in a large schedule.
_SMALL_GROUP, _GROUP_WHEN_DIVERSE, _LARGE_GROUP = (4, 9), (8, 22), (30, 90)
# Of whole dives and of dives on a group, if the schedule is large; a walk's is 1.
_SHARES_WHEN_LINKED, _SHARES_WHEN_FREE, _SHARES_WHEN_DIVERSE = (0.5, 1.5), (2.5, 1.0), (2.0, 8.0)
_SHARE_OF_MIPS, _BEFORE_A_MIP = 3.0, 300_000  # the latter is an effort
_PATIENCE = 15  # a schedule is published once the search has cost this many times as much


class Searcher:
    def __init__(self, shared: Shared, seed: int) -> None:
        self._run, self._hints, self._incumbent = shared[:3]
        self._size, self.is_large = shared.size, shared.size.is_large
        self._workshop, self._tactics = Workshop(shared, seed), Tactics()
        self._episodes = episodes = Episodes(shared, self._workshop, self._tactics)
        uses, size = self._run.options.uses, shared.size
        self._has_tours = any(group.tour for group in self._run.compiled.groups)
        if uses("local-search"):
            self._add_walks()
        if uses("dives") and not (size.is_vast and self._tactics):
            self._add_dives()
        if self._hints.of_nodes.maxlen:
            self._tactics["recombination"] = Tactic(
                episodes.recombination, self._can_recombine, _SHARE_OF_MIPS
            )
        self._episode = iter(list[None]())
        self.opening = OPENING_STEPS_PER_SHIFT * size.shifts * self._workshop.step_effort
        if size.is_throng and "dive" in self._tactics:
            self._begin("dive", episodes.whole_dive)
            self._tactics["dive"].episodes = 1
        elif uses("local-search") and (self.is_large or (size.is_crowded and uses("dives"))):
            # A dive can take long, so a short walk first makes sure of some schedule.
            self._begin("local search", episodes.first_schedule)
            self.opening = self.opening / 10 if self.is_large else self.opening
        self._due, self._replacements, self.is_on_first_episode = 0.0, 0, True

    @property
    def effort(self) -> float:
        """In rough microseconds, but the same on every machine."""
        return self._workshop.effort + self._episodes.overhead

    def work(self) -> None:
        """Search for a few thousandths of a second."""
        before, episodes = self.effort, self._episodes
        if next(self._episode, True):
            self.is_on_first_episode = False
            if self.is_large and self._replacements < self._incumbent.replacements:
                # What paid on another schedule says little about this one.
                self._replacements = self._incumbent.replacements
                self._tactics.forget()
            name = self._tactics.next_up()
            self._begin(name, self._tactics[name].episode)
            episodes.overhead += 300
        self._tactics.charge(episodes.tactic, self.effort - before)
        is_urgent = self._run.columns is None or self._incumbent.cost <= self._run.good_enough()
        if (is_urgent or self.effort >= self._due) and (spent := 30 * self._incumbent.publish()):
            episodes.overhead += 100 + spent
            self._due = self.effort + _PATIENCE * spent

    def _begin(self, tactic: str, episode: Callable[[], Iterator[None]]) -> None:
        self._episodes.tactic = tactic
        self._episode = episode()

    def _add_walks(self) -> None:
        tactics, episodes, share = self._tactics, self._episodes, 0.3 if self.is_large else 1.0
        tactics["local search"] = Tactic(episodes.towards_ideal, lambda: True, share)
        tactics["local search on the LP"] = Tactic(episodes.towards_lp, self._has_lp)
        if not self.is_large:
            tactics["local search on a fault"] = Tactic(episodes.round_a_fault, self._has_schedule)
        if self._has_tours:
            tactics["local search on tours"] = Tactic(episodes.on_tours, self._has_both, 2.0)

    def _add_dives(self) -> None:
        tactics, episodes, size = self._tactics, self._episodes, self._size
        if not size.is_large:
            sizes, (whole, part) = GROUP, (5.0, 5.0) if size.is_crowded else (1.0, 1.0)
        elif size.is_diverse:
            sizes, (whole, part) = _GROUP_WHEN_DIVERSE, _SHARES_WHEN_DIVERSE
        else:
            is_linked = self._run.compiled.linked
            sizes, (whole, part) = (
                _SMALL_GROUP,
                _SHARES_WHEN_LINKED if is_linked else _SHARES_WHEN_FREE,
            )
        # The LP of a large problem is worth waiting for, if there is something else to do.
        waits = size.is_large and self._run.options.uses("column-generation") and bool(tactics)
        is_ready = self._has_lp if waits else lambda: True
        tactics["dive"] = Tactic(episodes.whole_dive, is_ready, whole, size.is_large, is_early=True)
        on_a_group = partial(episodes.group_dive, sizes)
        tactics["dive on a group"] = Tactic(on_a_group, self._has_schedule, part)
        if size.is_large:
            on_a_large_group = partial(episodes.group_dive, _LARGE_GROUP)
            tactics["dive on a large group"] = Tactic(on_a_large_group, self._has_both)
        if self._has_tours:
            tactics["dive on tours"] = Tactic(episodes.tour_dive, self._has_schedule, part)

    def _has_schedule(self) -> bool:
        return min(self._incumbent.cost, self._run.cost) < math.inf

    def _has_lp(self) -> bool:
        return self._hints.root is not None

    def _has_both(self) -> bool:
        return self._has_lp() and self._has_schedule()

    def _can_recombine(self) -> bool:
        has_shifts = (root := self._hints.root) is not None and root.shares is not None
        return has_shifts and self._has_schedule() and self.effort > _BEFORE_A_MIP
