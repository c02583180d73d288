"""A set of requirements that cannot all hold, from which none can be left out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Literal

from ..model.errors import InputError, UnsupportedError
from ..model.problem import NO_PEOPLE, Problem, clock_of
from ..model.shift_type import ShiftType, longest_shift
from ..presolve.diagnosis import diagnose, no_shift_note
from ..presolve.shortfall import find_shortfall
from ..search.options import Options
from ..solver.interrupts import held_interrupts
from ..solver.solve import solve
from .requirements import Requirement, asks_for_work, requirements_of, with_only
from .wording import sentences

# One hard question must not use up the time of all the others.
_SHARE_OF_TIME_LEFT = 0.25
_MODEST_LENGTH = 48  # periods
# A short list of rules says what to change. A long one says less than a count, and takes longer.
_FEW_REQUIREMENTS = 20
_FEW_LINES = 3


@dataclass(frozen=True)
class Explanation:
    """Where `status` is `infeasible`, no schedule meets all of `conflict`.

    It is `minimal` if leaving out any one line is proved to allow a schedule. `notes` tell of
    demand that cannot be covered and of types with no legal shift, whatever the status.
    `by_counting` says that the conflict is two totals: what is asked, and what is on offer.
    """

    status: Literal["feasible", "infeasible", "unknown"]
    conflict: tuple[str, ...] = ()
    minimal: bool = False
    notes: tuple[str, ...] = ()
    by_counting: bool = False

    def __str__(self) -> str:
        heading = {
            "feasible": "A legal schedule exists.",
            "infeasible": "There is no legal schedule, since these cannot all hold:",
            "unknown": "Time ran out before a legal schedule was found or ruled out.",
        }
        lines = [heading[self.status], *(f"  - {line}" for line in self.conflict)]
        if self.status == "infeasible" and not (self.minimal or self.by_counting):
            lines.append("It is not proved that each of these is needed.")
        return "\n".join([*lines, *self.notes])


def explain(problem: Problem, *, time_limit: float = 60.0) -> Explanation:
    """Say which rules and demands leave a problem with no legal schedule.

    After `time_limit` seconds, or on Ctrl-C, the conflict found so far is returned.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"must be a Problem, not {type(problem).__name__}", "problem")
    judge = _Judge(monotonic() + Options(time_limit=time_limit).time_limit)
    shortfall = find_shortfall(problem) if judge.has_time() else None
    requirements = requirements_of(problem)
    if shortfall is not None and len(requirements) > _FEW_REQUIREMENTS:
        return Explanation("infeasible", tuple(shortfall), by_counting=True)
    notes = tuple(diagnose(problem))
    with held_interrupts():
        found = _explain(problem, requirements, notes, judge)
    if shortfall is not None and not 0 < len(found.conflict) <= _FEW_LINES:
        return Explanation("infeasible", tuple(shortfall), notes=notes, by_counting=True)
    return found


def _explain(
    problem: Problem, requirements: list[Requirement], notes: tuple[str, ...], judge: "_Judge"
) -> Explanation:
    feasible = judge.feasible(with_only(problem, requirements), share=1.0)
    if feasible is None:
        return Explanation("unknown", notes=notes)
    if feasible:
        reasons = {no_shift_note(rules): rules for rules in problem.shift_types}
        told = (_why_no_shift(problem, reasons[n], judge) if n in reasons else n for n in notes)
        return Explanation("feasible", notes=tuple(told))
    # The shift rules stay until the rest is settled, since they keep each question small.
    rules = [each for each in requirements if each.part in ("shift_types", "pauses")]
    others = [each for each in requirements if each not in rules]
    others, minimal = _shrunk(others, lambda held: judge.allows(problem, [*held, *rules]))
    rules, sure = _shrunk(rules, lambda held: judge.allows(problem, [*others, *held]))
    conflict, minimal = others + rules, minimal and sure
    pieces = [
        Requirement("employees", index, "pieces")
        for index, employee in enumerate(problem.employees)
        if employee.pieces is not None
    ]
    # Fixed pieces also supply work, so they can be left out only where none is asked for.
    if not any(map(asks_for_work, conflict)):
        pieces, sure = _shrunk(
            pieces, lambda held: judge.allows(_idling(problem, pieces, held), conflict)
        )
        minimal &= sure
    return Explanation("infeasible", tuple(sentences(problem, conflict + pieces)), minimal, notes)


class _Judge:
    """Answers whether a schedule exists, or None where it cannot tell."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline

    def has_time(self) -> bool:
        return monotonic() < self._deadline

    def feasible(self, problem: Problem, share: float) -> bool | None:
        if (left := self._deadline - monotonic()) <= 0:
            return None
        seconds = max(left * share, min(left, 1.0))
        result = solve(problem, time_limit=seconds, threads=1, on_schedule=lambda e: e.stop())
        if result.interrupted:
            self._deadline = 0.0
        return None if result.status == "unknown" else result.status != "infeasible"

    def allows(self, problem: Problem, held: Sequence[Requirement]) -> bool | None:
        if not self.has_time():
            return None
        relaxed = with_only(problem, held)
        modest = _with_modest_lengths(relaxed, problem)
        try:
            feasible = self.feasible(modest, _SHARE_OF_TIME_LEFT)
        except UnsupportedError:  # with fewer rules, a graph may grow too large
            return None
        return feasible if feasible or modest is relaxed else None


def _with_modest_lengths(relaxed: Problem, original: Problem) -> Problem:
    """Shifts of any length make vast graphs. A schedule of shorter ones still shows feasibility."""
    clock, types = clock_of(relaxed), []
    for rules, given in zip(relaxed.shift_types, original.shift_types, strict=True):
        most = max(_MODEST_LENGTH, 3 * longest_shift(given, clock) // 2)
        least, fits = clock.span(rules.length)[0], longest_shift(rules, clock) <= most
        types.append(rules if fits else rules.replace(length=(least, max(least, most))))
    return relaxed if tuple(types) == relaxed.shift_types else relaxed.replace(shift_types=types)


def _why_no_shift(problem: Problem, rules: ShiftType, judge: _Judge) -> str:
    """The conflict in asking for one shift of the type, and for nothing else."""
    alone = problem.replace(
        activities=[activity.replace(min_cover=0) for activity in problem.activities],
        shift_types=[rules.replace(count=1)],
        tasks=[task.replace(miss_cost=0) for task in problem.tasks],
        staff=None,
        **NO_PEOPLE,
    )
    asked = Requirement("shift_types", 0, "count")
    others = [requirement for requirement in requirements_of(alone) if requirement != asked]
    if judge.allows(alone, [asked, *others]) is not False:
        return no_shift_note(rules)
    conflict, _ = _shrunk(others, lambda held: judge.allows(alone, [asked, *held]))
    lines = "; ".join(sentences(alone, conflict))
    return f"No {rules.name} shift is legal, since these cannot all hold: {lines}."


def _shrunk(
    conflict: list[Requirement], allows: Callable[[Sequence[Requirement]], bool | None]
) -> tuple[list[Requirement], bool]:
    """Leave out ever smaller runs of a conflict while it stays one. Says if the end is minimal."""
    size = max(len(conflict) // 2, 1)
    while True:
        place, minimal = 0, True
        while place < len(conflict):
            rest = conflict[:place] + conflict[place + size :]
            if (verdict := allows(rest)) is False:
                conflict = rest
            else:
                place, minimal = place + size, minimal and verdict is True
        if size == 1:
            return conflict, minimal
        size = max(min(size, len(conflict)) // 2, 1)


def _idling(problem: Problem, pieces: list[Requirement], held: Sequence[Requirement]) -> Problem:
    """The problem in which those whose pieces are not held do not work."""
    idle = {requirement.item for requirement in pieces if requirement not in held}
    return problem.replace(
        employees=[
            employee.replace(pieces=(), must_work=False) if index in idle else employee
            for index, employee in enumerate(problem.employees)
        ]
    )
