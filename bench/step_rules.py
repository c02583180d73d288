"""Six rules of a house, as step rules. `RULES` holds them by the names of the functions on whole
shifts that they must agree with. Periods are quarters of an hour."""

from shiftloom import Segment, StepRule

_PAUSES = frozenset({"break", "lunch"})
_HOUR = 4
_MOST_STRAIN, _RELIEF = 170, 25


def _half_hours(phase: str, segment: Segment) -> str | None:
    """The state says whether the shift could end here."""
    if phase == "not begun" and segment.start % 2:
        return None
    return "between" if segment.end % 2 else "on the grid"


def _lunch_balance(state: tuple[bool, int], segment: Segment) -> tuple[bool, int] | None:
    """The state says whether lunch is over, and by how much the work before it leads."""
    fed, lead = state
    if segment.activity in _PAUSES:
        return fed or segment.activity == "lunch", lead
    return fed, lead - segment.length if fed else lead + segment.length


def _spread(state: tuple[int, ...], segment: Segment) -> tuple[int, ...] | None:
    """The state is the shortest and the longest stretch so far."""
    if segment.activity in _PAUSES:
        return state
    lengths = (*state, segment.length)
    return (min(lengths), max(lengths)) if max(lengths) - min(lengths) <= _HOUR else None


def _two_at_most(worked: frozenset[str], segment: Segment) -> frozenset[str] | None:
    worked = worked | ({segment.activity} - _PAUSES)
    return worked if len(worked) <= 2 else None


_Trail = tuple[frozenset[str], str]


def _onwards(trail: _Trail, segment: Segment) -> _Trail | None:
    """The state is the activities that were left, and the latest one."""
    left, latest = trail
    if segment.activity in _PAUSES or segment.activity == latest:
        return trail
    return None if segment.activity in left else (left | ({latest} - {""}), segment.activity)


def _strain(strain: int, segment: Segment) -> int | None:
    if segment.activity in _PAUSES:
        return max(strain - _RELIEF * segment.length, 0)
    strain += segment.length**2
    return strain if strain <= _MOST_STRAIN else None


RULES = {
    rule.name: rule
    for rule in (
        StepRule(
            name="on_the_half_hour",
            initial="not begun",
            step=_half_hours,
            accept=lambda phase: phase == "on the grid",
        ),
        StepRule(
            name="lunch_in_the_middle",
            initial=(False, 0),
            step=_lunch_balance,
            accept=lambda state: not state[0] or abs(state[1]) <= _HOUR,
        ),
        StepRule(name="even_stretches", initial=(), step=_spread),
        StepRule(name="two_activities", initial=frozenset(), step=_two_at_most),
        StepRule(name="no_return", initial=(frozenset(), ""), step=_onwards),
        StepRule(name="fatigue", initial=0, step=_strain),
    )
}
