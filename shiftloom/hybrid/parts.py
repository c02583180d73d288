"""Solves the parts of a horizon side by side, until their gaps together are small enough."""

import math
import threading
import time
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ..mip.cover_rows import trivial_bound
from ..presolve.splitting import Part, split
from ..rules.compiled import Column
from ..search.crew import Crew
from ..search.part_run import PartRun
from ..search.run import Run
from .team import Team
from .turns import prove

# A part's turn, in rough microseconds: this share of what it has had, within two limits.
_SHARE_OF_PAST, _SHORTEST_TURN, _LONGEST_TURN = 0.25, 10_000, 200_000
# Of the whole schedule: the effort for each of its shifts, and a share of the time limit.
_BETWEEN_CHECKS, _BEFORE_A_CHECK, _SHARE_UNCHECKED = 1_000, 2_000, 0.1
_NAP_SECONDS = 0.002


def solve_parts(run: Run, without: Sequence[str] = ()) -> None:
    """Leaves the gap open if there are no parts, or if their schedules break a shared limit."""
    if parts := split(run.compiled):
        run.phase = f"solving {len(parts)} parts"
        _Scheduler(run, parts, without).solve()


class _Job:
    """A part's search, which any one thread can take further."""

    def __init__(self, run: PartRun, without: Sequence[str]) -> None:
        self.run, self._without, self._steps = run, without, self._search()
        self.is_taken = self.has_begun = self.is_over = False
        run.raise_bound(trivial_bound(run.compiled))

    @cached_property
    def team(self) -> Team:
        return Team(self.run, self._without)

    def urgency(self) -> tuple[float, float]:
        """The widest gap for the effort spent comes first, after any part with no schedule."""
        return (self.run.cost - self.run.bound) / (self.run.effort + 1), -self.run.effort

    def take_turn(self) -> None:
        run = self.run
        end = run.effort + min(max(_SHARE_OF_PAST * run.effort, _SHORTEST_TURN), _LONGEST_TURN)
        while run.effort < end and not self.is_over:
            self.is_over = bool(next(self._steps, True))
        self.team.publish()

    def _search(self) -> Iterator[None]:
        with self.team:
            self.team.open()
            self.has_begun = True
            yield
            yield from prove(self.run, self.team)


@dataclass
class _Worker:
    take_turn: Callable[[int], None]
    seed: int
    effort: float = 0.0

    def work(self) -> None:
        self.take_turn(self.seed)


class _Scheduler:
    """Each thread gives the most urgent free part a turn, again and again."""

    def __init__(self, run: Run, parts: Sequence[Part], without: Sequence[str]) -> None:
        self._run = run
        self._jobs = [_Job(PartRun(run, p, len(parts), self._is_over), without) for p in parts]
        self._choosing, self._checking = threading.Lock(), threading.Lock()
        self._shared_out: Sequence[Column] | None = None
        self._due, self._longest_check, self._source = 0.0, 0.0, ""
        self._has_clashed = False

    def solve(self) -> None:
        if self._run.options.threads > 1:
            self._jobs[0].team.compile_kernels()
        own = _Worker(self._take_turn, 0)
        with Crew(self._run, own, lambda seed: _Worker(self._take_turn, seed)):
            while not self._is_over() and not all(job.is_over for job in self._jobs):
                own.work()
        if self._source:  # time may have run out before every part had a turn
            for job in self._jobs:
                job.run.offer((), self._source)
        self._report()
        self._publish()
        if self._run.remaining() <= self._longest_check:  # too late to begin on the whole
            self._run.options = replace(self._run.options, time_limit=self._run.elapsed())

    def _is_over(self) -> bool:
        """It ends in time for a last check, which is slow on a long horizon."""
        run = self._run
        return self._has_clashed or run.proved() or run.remaining() <= self._longest_check

    def _take_turn(self, seed: int) -> None:
        with self._choosing:
            self._share_out()
            open_jobs = [job for job in self._jobs if not job.is_over]
            job = max((j for j in open_jobs if not j.is_taken), key=_Job.urgency, default=None)
            if job is not None:
                job.is_taken = True
        if job is not None:
            job.take_turn()
            job.run.hand_up()
            self._source, job.is_taken = job.run.source or self._source, False
            self._report()
            return
        # There are more threads than open parts, so this one only searches for schedules.
        if open_jobs and (job := open_jobs[seed % len(open_jobs)]).has_begun:
            job.team.crew.search_beside(2 + seed)
        time.sleep(_NAP_SECONDS)

    def _share_out(self) -> None:
        """Give the parts the run's best schedule, which may have come from outside."""
        if (columns := self._run.columns) is not None and columns is not self._shared_out:
            self._shared_out, firsts = columns, [job.run.part.starts[0] for job in self._jobs]
            shares: list[list[Column]] = [[] for _ in firsts]
            for column in columns:
                shares[bisect_right(firsts, column.start) - 1].append(column)
            for job, share in zip(self._jobs, shares, strict=True):
                job.run.take_share(share)

    def _cost(self) -> float:
        return math.fsum(job.run.cost for job in self._jobs)

    def _report(self) -> None:
        run = self._run
        run.raise_bound(math.fsum(job.run.bound for job in self._jobs))
        is_due = run.effort >= self._due
        if run.columns is None:
            # A check costs about as much as a part's first schedule, which is seldom its last.
            shifts = sum(len(job.run.columns or ()) for job in self._jobs)
            is_late = run.elapsed() > _SHARE_UNCHECKED * run.options.time_limit
            is_due = is_late or run.effort >= _BEFORE_A_CHECK * shifts
        if (is_due or self._cost() <= run.good_enough()) and not self._checking.locked():
            self._publish()

    def _publish(self) -> None:
        run = self._run
        with self._checking:
            if self._cost() >= run.cost - 1e-7:
                return
            begun = run.elapsed()
            columns = [column for job in self._jobs for column in job.run.in_the_whole()]
            self._due = run.effort + _BETWEEN_CHECKS * len(columns)
            if run.compiled.breaks_limits(columns):
                self._has_clashed = True
                return
            run.offer(columns, self._source)
            self._longest_check = max(self._longest_check, run.elapsed() - begun)
