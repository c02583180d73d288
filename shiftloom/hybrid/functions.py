"""Moves a problem's Python functions into its graphs, unless the search can do without.

A search that asks the functions as it goes starts at once, and sweeps a small graph. It often
closes the gap alone. But its quick bound is that of the problem without them, and it is slow where
they refuse most shifts. So it gets a turn before each step that costs about as much.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile

from ..model.errors import TooLargeError
from ..presolve.counting import count_derivations
from ..presolve.diagnosis import diagnose_compiled
from ..pricing import redescribing
from ..pricing.layout import Floats
from ..pricing.listing import MOST_TABLE_ENTRIES
from ..pricing.redescribing import Stopped, descriptions, redescribed
from ..rules.compiled import Column, Compiled
from ..rules.description import Description
from ..search.run import Run
from .team import Team

# Efforts, in rough microseconds: before anything is compiled, before a graph is used that has more
# arcs, and before shifts are listed; and that of the search among guessed shifts.
_FIRST_TURN, _PER_ARC, _PER_SHIFT, _ON_A_GUESS = 150_000, 20, 8, 1_500_000
_SMALL_GRAPH = 20_000  # arcs
_TURNS_ON_SMALL_GRAPHS, _NARROWER = (1, 4, 10), 0.6
_HOPELESS = 0.1  # a gap that ends a turn, once the LP is solved
_MOST_LISTED = 400_000
_SHARE_OF_TIME = 0.6  # of what is left, for each step

_Step = Callable[[Compiled, Description, Stopped], Description]
_Cells = Callable[[Compiled, Description], Floats]


def put_off_step_rules(run: Run) -> None:
    """Call this before anything asks for the graphs."""
    if _is_wanted(run):
        run.compiled = redescribed(run.compiled, Description.putting_off)


def ends_while_compiling_functions(run: Run, without: Sequence[str]) -> bool:
    """If it does not, `run.compiled` may now be the same problem on other graphs."""
    if not _is_wanted(run) or not (judged := _judged(run)):
        return False
    if _ends_within(run, without, _FIRST_TURN):
        return True
    run.phase = "compiling the functions"
    traced = _after(run, lambda _, own, stopped: own.with_functions(stopped), judged)
    if _ends_before_using(run, without, traced):
        return True
    few = _with_few_shifts(run, redescribing.usable_cells)
    effort = _PER_SHIFT * sum(few.values())
    if effort > _FIRST_TURN or len(few) < len(_judged(run)):
        _search_a_guess(run, without)
    if run.stopped() or (effort > _FIRST_TURN and _ends_within(run, without, effort)):
        return True
    run.phase = "listing the shifts"
    return _ends_before_using(run, without, _after(run, redescribing.listed, list(few)))


def _search_a_guess(run: Run, without: Sequence[str]) -> None:
    run.phase = "guessing what the functions allow"
    sampled = list(_with_few_shifts(run, redescribing.sample_cells))
    if (guess := _after(run, redescribing.guessed, sampled)) is not run.compiled:
        _ends_within(_Restricted(run, guess), without, _ON_A_GUESS, hopeless=math.inf)


class _Restricted(Run):
    """A search among some of the shifts. It passes on its schedules, but not its bound."""

    def __init__(self, whole: Run, compiled: Compiled) -> None:
        super().__init__(compiled, replace(whole.options, gap=whole.options.gap / 2))
        self._whole = whole

    def remaining(self) -> float:
        return 0.0 if self.halted or self._whole.proved() else self._whole.remaining()

    def offer(self, columns: Sequence[Column], source: str) -> bool:
        self._whole.offer(columns, source)
        return super().offer(columns, source)


def _is_wanted(run: Run) -> bool:
    return run.options.uses("function-graphs") and run.options.uses("column-generation")


def _judged(run: Run) -> list[Description]:
    return [own for own in descriptions(run.compiled) if own.judged]


def _with_few_shifts(run: Run, cells: _Cells) -> dict[Description, int]:
    """The judged types whose shifts on these cells can be listed, and at most how many they are."""
    most, few = min(_MOST_LISTED, MOST_TABLE_ENTRIES // run.compiled.width), {}
    for own in _judged(run):
        with suppress(TooLargeError):
            if (count := count_derivations(own.tight.graph, cells(run.compiled, own))) <= most:
                few[own] = count
    return few


def _after(run: Run, step: _Step, chosen: Sequence[Description]) -> Compiled:
    end, compiled = run.elapsed() + _SHARE_OF_TIME * run.remaining(), run.compiled

    def stopped() -> bool:
        return run.halted or run.elapsed() > end

    return redescribed(compiled, lambda d: step(compiled, d, stopped) if d in chosen else d)


def _ends_before_using(run: Run, without: Sequence[str], compiled: Compiled) -> bool:
    if compiled is run.compiled:
        return run.stopped()
    small, more = run.compiled, _arcs(compiled) - _arcs(run.compiled)
    # Large graphs are slow to sweep. They get short turns, until one narrows the gap.
    for length in _TURNS_ON_SMALL_GRAPHS if more > _SMALL_GRAPH else ():
        run.compiled = small
        if _ends_within(run, without, length * _PER_ARC * more):
            return True
        run.compiled, gap = compiled, run.cost - run.bound
        if _ends_within(run, without, _PER_ARC * more):
            return True
        if run.cost - run.bound < _NARROWER * gap:
            break
    run.compiled = compiled
    run.notes += [n for n in diagnose_compiled(compiled, run.stopped) if n not in run.notes]
    return run.stopped()


def _ends_within(
    run: Run, without: Sequence[str], effort: float, hopeless: float = _HOPELESS
) -> bool:
    end = run.effort + effort
    with Team(run, without) as team:
        team.open()
        prover = team.prover(thorough=False)
        team.alongside(takewhile(lambda _: run.effort < end, prover.root()))
        is_promising = run.cost - run.bound < hopeless * abs(run.cost)
        if run.options.uses("tree") and run.effort < end and is_promising:
            team.alongside(takewhile(lambda _: run.effort < end, prover.branch()))
    return run.stopped()


def _arcs(compiled: Compiled) -> int:
    return sum(own.priced.graph.size for own in descriptions(compiled))
