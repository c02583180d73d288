"""A rule that reads a shift one segment at a time."""

from collections.abc import Callable, Hashable
from numbers import Real
from typing import Annotated, Any

from pydantic import PlainValidator, StrictStr

from .errors import InputError
from .frozen import Frozen
from .limits import MOST_COST
from .schedule import Segment


def _initial(value: Any) -> Hashable:
    if value is None:
        raise InputError("cannot be None, which stands for a refusal; use (), say")
    if not _is_hashable(value):
        raise InputError(f"must be hashable, like a number, tuple or frozenset, not {value!r:.60}")
    state: Hashable = value
    return state


class StepRule(Frozen):
    """A rule on one shift, which carries a state from each segment to the next.

    `step(state, segment)` returns the next state, or None to refuse the shift, and
    `accept(state)` is the verdict after the last segment. `cost(state, segment)` is paid for each
    step that is taken, and `end_cost(state)` at the end. Equal states must behave alike, and the
    fewer there are, the faster the search. See docs/functions.md.
    """

    initial: Annotated[Any, PlainValidator(_initial)]
    step: Callable[[Any, Segment], Any]
    accept: Callable[[Any], bool] | None = None
    cost: Callable[[Any, Segment], float] | None = None
    end_cost: Callable[[Any], float] | None = None
    name: StrictStr = ""


def rule_name(rule: StepRule) -> str:
    return rule.name or getattr(rule.step, "__name__", type(rule.step).__name__)


def advanced(rule: StepRule, state: Any, segment: Segment) -> tuple[Hashable, float] | None:
    """The state after the segment, and what the step costs; None for a refusal."""
    after = rule.step(state, segment)
    if after is None:
        return None
    if not _is_hashable(after):
        cause = "a state must be hashable, like a number, tuple or frozenset"
        raise InputError(f"returned {after!r:.60}; {cause}", "step")
    return after, valid_cost(rule.cost(state, segment), "cost") if rule.cost else 0.0


def closing_cost(rule: StepRule, state: Any) -> float | None:
    """What it costs to end a shift in this state; None for a refusal."""
    if rule.accept and not rule.accept(state):
        return None
    return valid_cost(rule.end_cost(state), "end_cost") if rule.end_cost else 0.0


def valid_cost(value: Any, place: str = "") -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= MOST_COST:
        cause = f"returned {value!r:.60}; a cost is a number from 0 to {MOST_COST:,.0f}"
        raise InputError(cause, place)
    return float(value)


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
