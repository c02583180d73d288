"""What a type's Python functions say of one whole shift."""

from collections.abc import Sequence
from typing import NamedTuple

from .clock import Clock
from .errors import InputError
from .schedule import Segment, Shift
from .shift_type import ShiftType
from .step_rule import StepRule, advanced, closing_cost, rule_name, valid_cost


class Verdict(NamedTuple):
    cost: float = 0.0
    refusal: str = ""  # in the planner's words


def can_charge(rules: ShiftType, steps: Sequence[StepRule]) -> bool:
    """Whether a verdict can have a cost."""
    return rules.extra_cost is not None or any(rule.cost or rule.end_cost for rule in steps)


def verdict(
    rules: ShiftType, steps: Sequence[StepRule], runs: Sequence[Segment], clock: Clock
) -> Verdict:
    """That of these step rules, then `accept`, then `extra_cost`.

    What a function raises goes on as it is, with a note that names the function and the shift.
    """
    shift, total, place = Shift(runs, rules.name), 0.0, ""
    try:
        for rule in steps:
            place = step_rule_place(rule)
            own = _stepped(rule, runs, clock)
            if own.refusal:
                return own
            total += own.cost
        place = "accept"
        if rules.accept and not rules.accept(shift):
            return Verdict(refusal="is refused by the type's accept function")
        place = "extra_cost"
        return Verdict(total + (valid_cost(rules.extra_cost(shift)) if rules.extra_cost else 0.0))
    except InputError as error:
        cause = f"{error.cause} (for {_spelt(runs, clock)})"
        raise InputError(cause, error.place).within(_in_type(rules, place)) from error
    except Exception as error:
        error.add_note(f"Raised by {_in_type(rules, place)}, for {_spelt(runs, clock)}.")
        raise


def step_rule_place(rule: StepRule) -> str:
    return f"step_rules[{rule_name(rule)!r}]"


def two_answers(rules: ShiftType, runs: Sequence[Segment], clock: Clock) -> InputError:
    """The error for functions that have changed their verdict on a shift."""
    return InputError(
        f"its Python functions gave two different answers for {_spelt(runs, clock)}; they must "
        "depend on nothing but their arguments",
        _in_type(rules, ""),
    )


def _stepped(rule: StepRule, runs: Sequence[Segment], clock: Clock) -> Verdict:
    state, total = rule.initial, 0.0
    for run in runs:
        if (taken := advanced(rule, state, run)) is None:
            where = f"{run.activity} at {clock.label(run.start)}"
            return Verdict(refusal=f"breaks the rule {rule_name(rule)} with {where}")
        state, total = taken[0], total + taken[1]
    if (last := closing_cost(rule, state)) is None:
        return Verdict(refusal=f"breaks the rule {rule_name(rule)} at its end")
    return Verdict(total + last)


def _in_type(rules: ShiftType, place: str) -> str:
    return f"shift_types[{rules.name!r}].{place}".removesuffix(".")


def _spelt(runs: Sequence[Segment], clock: Clock) -> str:
    parts = ", ".join(f"{run.activity} {clock.duration(run.length)}" for run in runs)
    return f"the shift from {clock.label(runs[0].start)}: {parts}"
