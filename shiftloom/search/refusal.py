"""Which methods can take a problem, and why the others cannot."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..model.errors import TooLargeError, UnsupportedError
from ..model.languages import Grammar
from ..model.problem import is_linked, people_of
from ..rules.compiled import Compiled
from ..rules.description import Description

# These build no model of all shifts or all employees, so size does not stop them.
_FOR_ANY_SIZE = ("hybrid", "branch-price", "lns")
_WITHOUT_PYTHON = ("compact", "regular", "grammar", "implicit", "cpsat")
_FOR_ROSTERS = ("hybrid", "branch-price", "cpsat")
_ALL = (*_FOR_ANY_SIZE, "hybrid-plain", *_WITHOUT_PYTHON, "enumerate")


def obstacle(method: str, compiled: Compiled) -> str | None:
    """What the method cannot model in this problem, if anything. Size is not judged."""
    problem = compiled.problem
    if is_linked(problem) and method not in _FOR_ROSTERS:
        return "tasks, or rules over several days, tie its shifts to each other"
    allowed = [person.shift_types for person in people_of(problem)] or [None]
    for description in dict.fromkeys(kind.description for kind in compiled.kinds):
        rules = description.rules
        if not any(names is None or rules.name in names for names in allowed):
            continue
        its = f"the shift type {rules.name!r} has"
        if method in _WITHOUT_PYTHON and description.judged:
            return f"{its} {_judging(description)}, which a model cannot hold"
        if method == "compact" and (rules.language or rules.step_rules):
            what = "a language" if rules.language else "a step rule"
            return f"{its} {what}, and only plain rules can be written as linear rows"
        if isinstance(rules.language, Grammar) and method == "regular":
            return f"{its} a grammar, and the method needs an automaton"
    return None


def _judging(description: Description) -> str:
    if description.rules.accept:
        return "an accept function"
    return "an extra_cost function" if description.rules.extra_cost else description.left_out[0]


@contextmanager
def refusing(method: str, compiled: Compiled) -> Iterator[None]:
    """Refuse a problem that the method cannot model, or whose model turns out too large."""

    def message(reason: str, others: tuple[str, ...]) -> str:
        able = ", ".join(m for m in others if m != method and not obstacle(m, compiled))
        return f"the method {method} cannot take this problem: {reason}. These can: {able}"

    if reason := obstacle(method, compiled):
        raise UnsupportedError(message(reason, _ALL))
    try:
        yield
    except TooLargeError as error:
        if method in _FOR_ANY_SIZE:
            raise
        raise TooLargeError(message(str(error), _FOR_ANY_SIZE)) from None


def require_lazy_constraints(method: str | None, engine: str) -> None:
    if engine == "highs":
        raise UnsupportedError(
            f"the method {method} needs lazy constraints, which highs lacks; "
            "use the engine scip or gurobi"
        )
