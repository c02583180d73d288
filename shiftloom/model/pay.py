"""The time that a shift counts as, towards wages and a contract's amounts."""

from .clock import Clock
from .schedule import Shift
from .shift_type import ShiftType, longest_shift, work_limits


def fixed_seconds(rules: ShiftType, clock: Clock) -> int | None:
    """What every shift of the type counts as, if the type says so. It need not be whole periods."""
    return None if rules.counts_as is None else clock.seconds_in(rules.counts_as)


def paid_seconds(rules: ShiftType, clock: Clock, shift: Shift) -> int:
    """The type's `counts_as`, or else the shift's work and paid pauses."""
    if (fixed := fixed_seconds(rules, clock)) is not None:
        return fixed
    unpaid = {pause.name for pause in rules.pauses if not pause.paid}
    return clock.seconds * sum(s.length for s in shift.segments if s.activity not in unpaid)


def paid_limits(rules: ShiftType, clock: Clock) -> tuple[int, int]:
    """Bounds on `paid_seconds` over the shifts of the type."""
    if (fixed := fixed_seconds(rules, clock)) is not None:
        return fixed, fixed
    least, most = work_limits(rules, clock)
    if any(pause.paid for pause in rules.pauses):
        most = longest_shift(rules, clock)
    return least * clock.seconds, most * clock.seconds
