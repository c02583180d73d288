"""The one range of hours that stands for a person's contract in a view."""

from typing import Any, NamedTuple

from ..model.bound_rules import Amount
from ..model.contract import BoundContract
from ..model.measure import HOUR
from ..model.staff import Employee
from .view import View


class ContractHours(NamedTuple):
    """`outside` is the hours above the most or, if there are none, minus those below the least."""

    least: float | None
    most: float | None
    per: str | None
    outside: float


NO_LIMITS = ContractHours(None, None, None, 0.0)


def hours_in_contract(view: View, person: Employee, contract: BoundContract) -> ContractHours:
    """The tightest limits on all paid time, hard or soft: by the week, or else over the horizon."""
    shifts = view.by_person[person.name]
    amounts = [rule for rule in contract.rules if isinstance(rule, Amount) and rule.is_all_work]
    if weekly := [amount for amount in amounts if amount.rule.per == "week"]:
        above = below = 0
        for amount in weekly:
            weeks = [
                (amount.measure.of(shifts, contract.days.periods(quota.days)), *quota.left)
                for quota in amount.quotas
            ]
            above = max(above, sum(max(paid - most, 0) for paid, _, most in weeks))
            below = max(below, sum(max(least - paid, 0) for paid, least, _ in weeks))
        limits = _tightest(view, [amount.rule.work for amount in weekly])
        return ContractHours(*limits, "week", (above or -below) / HOUR)
    spans = [amount.rule.work for amount in amounts if amount.rule.per in (None, "horizon")]
    least, most = _tightest(view, [person.total_work or (None, None), *spans])
    if least is None and most is None:
        return NO_LIMITS
    hours = view.hours_paid(shifts)
    nearest = max(least or 0, hours if most is None else min(hours, most))
    return ContractHours(least, most, "horizon", round(hours - nearest, 6) + 0.0)


def _tightest(view: View, spans: list[Any]) -> tuple[float | None, float | None]:
    lows, highs = (
        [view.clock.seconds_in(end) / HOUR for end in ends if end is not None]
        for ends in zip(*spans, strict=True)
    )
    return max(lows, default=None), min(highs, default=None)
