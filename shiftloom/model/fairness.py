"""Fair shares: who is compared with whom, in what proportion, and the plain cost of a schedule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import gcd

from .bound_rules import NO_MOST, Amount
from .clock import UNLIMITED
from .contract import BoundContract
from .errors import InputError, require_among
from .measure import Measure, measure_of
from .pay import paid_limits
from .rule import Fairness, window_days
from .schedule import Shift
from .shift_type import ShiftType
from .staff import Employee

_FINEST_SHARE = 100  # shares are whole numbers up to this


@dataclass(frozen=True, eq=False)
class Sharing:
    """With S the sum of the `shares`, a person's due is `share / S` of the total amount.

    No amount can be divided finer than the `grain`. A due lies at most `(S - 1) / S` grains from
    the amounts next to it, so to miss it by that much is free.
    """

    measure: Measure
    shares: Mapping[str, int]
    grain: int
    cost: float

    @property
    def parts(self) -> int:
        return sum(self.shares.values())

    def cost_of(self, rosters: Mapping[str | None, Sequence[Shift]]) -> float:
        horizon, parts = range(self.measure.clock.periods), self.parts
        amounts = {name: self.measure.of(rosters.get(name, ()), horizon) for name in self.shares}
        total, free = sum(amounts.values()), (parts - 1) * self.grain
        missed = (abs(parts * amounts[name] - share * total) for name, share in self.shares.items())
        return self.cost * sum(max(miss - free, 0) for miss in missed) / parts / self.measure.unit


def members_of(
    fairness: Fairness, people: Sequence[Employee], contracts: Sequence[str]
) -> set[str]:
    among = fairness.among
    known = [*(person.name for person in people), *contracts]
    require_among(among, known, "an employee or a contract", "among")
    if among is None:
        types = fairness.shift_types
        return {
            person.name
            for person in people
            if person.pieces is None
            and (
                None in (types, person.shift_types)
                or {*(types or ())} & {*(person.shift_types or ())}
            )
        }
    named = [person for person in people if person.name in among or person.contract in among]
    for person in (person for person in named if person.pieces is not None):
        raise InputError(f"{person.name!r} has `pieces`, which fix when the person works", "among")
    return {person.name for person in named}


def bind_fairness(
    fairness: Fairness,
    members: Sequence[tuple[Employee, BoundContract]],
    shift_types: Sequence[ShiftType],
    jobs: Sequence[str],
) -> Sharing:
    require_among(
        fairness.shift_types, [t.name for t in shift_types], "a shift type", "shift_types"
    )
    require_among(fairness.activities, jobs, "an activity or a task", "activities")
    if not members:
        raise InputError("leaves nobody to share among")
    timeline = members[0][1].days.timeline
    measure = measure_of(fairness, fairness.of == "work", timeline, shift_types, 0)
    shares = dict(zip((person.name for person, _ in members), _shares(members), strict=True))
    return Sharing(measure, shares, _grain(measure, shift_types), fairness.cost)


def _shares(members: Sequence[tuple[Employee, BoundContract]]) -> list[int]:
    """Those stated, with 1 for the others; or else the hours of the contracts; or else equal."""
    if any(person.share is not None for person, _ in members):
        shares = [round(1000 * (1 if p.share is None else p.share)) for p, _ in members]
    else:
        shares = [_contracted_seconds(contract) for _, contract in members]
    if max(shares) >= NO_MOST or not any(shares):
        return [1] * len(members)
    if (largest := max(shares)) > _FINEST_SHARE * gcd(*shares):
        shares = [round(share * _FINEST_SHARE / largest) for share in shares]
    return [share // gcd(*shares) for share in shares]


def _contracted_seconds(contract: BoundContract) -> int:
    """The lowest most on all of a person's work, hard or soft, as a rate over the horizon."""
    timeline, most = contract.days.timeline, contract.total_work[1]
    limits = [most * timeline.clock.seconds if most < UNLIMITED else NO_MOST]
    for amount in contract.rules:
        if isinstance(amount, Amount) and amount.is_all_work:
            length = window_days(amount.rule.per) or timeline.days
            mosts = [quota.most for quota in amount.quotas[:1] if quota.most < NO_MOST]
            limits += [most * timeline.days // length for most in mosts]
    return min(limits)


def _grain(measure: Measure, shift_types: Sequence[ShiftType]) -> int:
    clock = measure.clock
    if not measure.of_work:
        return 1
    if measure.activities is not None:
        return clock.seconds
    grains = []
    for rules in shift_types:
        if measure.types is None or rules.name in measure.types:
            least, most = paid_limits(rules, clock)
            is_whole = rules.counts_as is not None or (least == most and measure.counted.all())
            grains.append(least if is_whole else clock.seconds)
    return gcd(*grains) or 1
