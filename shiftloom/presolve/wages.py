"""Costs that are legal, but probably not what the planner meant."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..model.clock import Clock
from ..model.cover import cover_of
from ..model.pay import fixed_seconds
from ..model.problem import Problem, clock_of, people_of
from ..model.shift_type import ShiftType, work_limits
from .phrases import listed


def wage_notes(problem: Problem) -> Iterator[str]:
    people = people_of(problem)
    unpaid = [person.name for person in people if "wage" not in person.model_fields_set]
    if unpaid and any(person.wage for person in people):
        yield (
            f"No wage is given for {listed(unpaid)}, though others have one. Their work counts as "
            "free, so they get it first. Give a wage of 0 if that is meant."
        )
    yield from _shortage_notes(problem)


def _least_paid_hours(rules: ShiftType, clock: Clock) -> float:
    """For a period of work."""
    if (fixed := fixed_seconds(rules, clock)) is None:
        return clock.seconds / 3600
    return fixed / 3600 / max(work_limits(rules, clock)[1], 1)


def _shortage_notes(problem: Problem) -> Iterator[str]:
    """Work that costs at least as much as the shortage that it would end, in every period."""
    clock, cover = clock_of(problem), cover_of(problem)
    hours = clock.seconds / 3600
    per_shift = min(r.cost / max(work_limits(r, clock)[1], 1) for r in problem.shift_types)
    paid_hours = min(_least_paid_hours(rules, clock) for rules in problem.shift_types)
    # Only demand beyond the hard part is left to the costs, and its first person gains the most.
    gains = -cover.marginal(cover.least)
    optional = (cover.least < np.minimum(cover.demand, cover.most)) & (cover.under > 0)
    not_paying, dear = defaultdict(list), set()
    for row in np.flatnonzero(optional.any(axis=1)).tolist():
        activity = problem.activities[row]
        period = int(np.where(optional[row], gains[row], -np.inf).argmax())
        gain, unit = gains[row, period], cover.unit[row, period]
        # Those with fixed pieces are paid whatever they do.
        wages = {
            person.name: 0.0 if person.pieces else person.wage * paid_hours
            for person in people_of(problem)
            if person.skills is None or activity.name in person.skills
        }
        if (wage := min(wages.values(), default=0.0)) + per_shift < gain:
            dear |= {name for name, own in wages.items() if own + per_shift >= gain}
        elif wage + unit + per_shift:
            parts = {"wage": wage, "cost": unit, "share of a shift's cost": per_shift}
            work = " + ".join(f"{name} {part / hours:g}" for name, part in parts.items() if part)
            default = "" if "under_cost" in activity.model_fields_set else ", the default"
            reason = (
                f"an hour's work costs at least {sum(parts.values()) / hours:g} ({work}), and an "
                f"hour's shortage only {(gain + unit) / hours:g} (under_cost "
                f"{cover.under[row, period]:g} for each {clock.duration(1)}{default})"
            )
            not_paying[reason].append(activity.name)
    for reason, names in not_paying.items():
        yield (
            f"Covering {listed(names)} does not pay: {reason}. So the cheapest schedule may be "
            "empty there; raise under_cost, or set min_cover."
        )
    if dear:
        names = [person.name for person in people_of(problem) if person.name in dear]
        yield (
            f"On some activity, a shortage costs no more than the wage of {listed(names)}, who may "
            "therefore get little or no work; raise under_cost to use them."
        )
