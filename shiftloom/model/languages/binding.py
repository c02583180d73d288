"""A language with its names looked up, and its families written out for a problem's activities."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import permutations
from math import perm
from typing import Any, NamedTuple

from ..clock import Clock
from ..errors import InputError, suggestion
from ..frozen import at
from .definitions import AnyLanguage, Automaton, Grammar, Pattern
from .expressions import (
    ANY_ACTIVITY,
    Chain,
    Choice,
    Expression,
    Limited,
    Nonterminal,
    OneOf,
    Production,
    Repeat,
    Written,
    names_in,
)
from .parsing import error_at, parse_grammar, parse_pattern

_MOST_MEMBERS = 300_000
_VARIABLE = re.compile(r"\$\w+")


class Move(NamedTuple):
    names: frozenset[str]
    target: str
    window: Any
    cost: float


@dataclass(frozen=True, eq=False)
class Machine:
    initial: str
    accepting: frozenset[str]
    moves: Mapping[str, Sequence[Move]]
    rest: str | None


@dataclass(frozen=True, eq=False)
class Definitions:
    """A grammar, or a pattern, which is one with no nonterminals."""

    start: Expression
    bodies: Mapping[Nonterminal, Choice]
    rest: str | None


@lru_cache(maxsize=256)
def bind(
    language: AnyLanguage, activities: tuple[str, ...], pauses: tuple[str, ...], clock: Clock
) -> Machine | Definitions:
    """Raises `InputError` for whatever does not fit the problem."""
    if language.rest in (*activities, *pauses):
        raise InputError(f"{language.rest!r} is already an activity or a pause", "rest")
    if language.rest is not None and clock.cyclic:
        raise InputError("a cyclic horizon has no first period; spell the shift alone", "rest")
    names = _Names(activities, (*pauses, *filter(None, [language.rest])), clock)
    if isinstance(language, Pattern):
        with at("pattern"):
            start = names.resolved(parse_pattern(language.pattern), {})
        return Definitions(start, {}, language.rest)
    if isinstance(language, Grammar):
        with at("grammar"):
            return _definitions(parse_grammar(language.grammar), names, language.rest)
    return _machine(language, names)


class _Names:
    def __init__(self, activities: tuple[str, ...], others: tuple[str, ...], clock: Clock) -> None:
        self.activities, self.terminals, self._clock = activities, (*activities, *others), clock
        self.nonterminals: list[str] = []
        self._room = _MOST_MEMBERS

    def assignments(self, variables: set[str]) -> Iterator[dict[str, str]]:
        """Every way to give different activities to different variables."""
        self._room -= perm(len(self.activities), len(variables))
        if self._room < 0:
            raise InputError(f"the families have more than {_MOST_MEMBERS:,} members")
        for chosen in permutations(self.activities, len(variables)):
            yield dict(zip(sorted(variables), chosen, strict=True))

    def undefined(self, name: str) -> str:
        hint = suggestion(name, [*self.terminals, *self.nonterminals])
        return f"{name!r:.60} is undefined: it is no activity and no pause of this type; {hint}"

    def members(self, name: Written, given: Mapping[str, str]) -> list[Nonterminal]:
        if (index := name.index) is None:
            return [Nonterminal(name.text)]
        if not index.is_variable and index.text not in self.activities:
            hint = suggestion(index.text, self.activities)
            raise error_at(index.position, f"{index.text!r:.60} is not an activity; {hint}")
        return [Nonterminal(name.text, activity) for activity in self._meant(index, given)]

    def resolved(self, expression: Expression, given: Mapping[str, str]) -> Expression:
        match expression:
            case Written(text, quoted) if not quoted and text in self.nonterminals:
                members = self.members(expression, given)
                return members[0] if len(members) == 1 else Choice(tuple(members))
            case Written(text):
                if not expression.is_variable and text not in self.terminals:
                    raise error_at(expression.position, self.undefined(text))
                return OneOf(frozenset(self._meant(expression, given)))
            case Chain(parts) | Choice(parts):
                return type(expression)(tuple(self.resolved(part, given) for part in parts))
            case Limited():
                try:
                    self._clock.span(expression.length)
                except InputError as error:
                    raise error_at(expression.position, error.cause) from None
        assert isinstance(expression, Repeat | Limited)
        return replace(expression, part=self.resolved(expression.part, given))

    def _meant(self, name: Written, given: Mapping[str, str]) -> Sequence[str]:
        if not name.is_variable:
            return [name.text]
        return self.activities if name.text == ANY_ACTIVITY else [given[name.text]]


def _definitions(productions: Sequence[Production], names: _Names, rest: str | None) -> Definitions:
    names.nonterminals = list(dict.fromkeys(head.text for head, _ in productions))
    bodies: dict[Nonterminal, list[Expression]] = {}
    for head, body in productions:
        if head.text in names.terminals:
            cause = "is an activity, a pause or the rest, so it cannot have productions"
            raise error_at(head.position, f"{head.text!r} {cause}")
        written = [name.index or name for name in (head, *names_in(body))]
        variables = {name.text for name in written if name.is_variable} - {ANY_ACTIVITY}
        for given in names.assignments(variables):
            resolved = names.resolved(body, given)
            for member in names.members(head, given):
                bodies.setdefault(member, []).append(resolved)
    start = Choice(tuple(member for member in bodies if member.name == productions[0].head.text))
    return Definitions(start, {key: Choice(tuple(parts)) for key, parts in bodies.items()}, rest)


def _machine(automaton: Automaton, names: _Names) -> Machine:
    if _VARIABLE.search(automaton.initial):
        raise InputError("must be one state, with no variable in it", "initial")
    _require_linked_states(automaton, names)
    moves: dict[str, list[Move]] = {}
    for place, step in enumerate(automaton.transitions):
        variables = set(_VARIABLE.findall(f"{step.source} {step.target}"))
        symbols: Sequence[str] = ()
        if step.symbol in names.terminals:
            symbols = [step.symbol]
        elif step.symbol == ANY_ACTIVITY:
            symbols = names.activities
        elif _VARIABLE.fullmatch(step.symbol):
            variables.add(step.symbol)
        else:
            raise InputError(names.undefined(step.symbol), f"transitions[{place}].symbol")
        for given in names.assignments(variables):
            read = frozenset(symbols or [given[step.symbol]])
            move = Move(read, _filled(step.target, given), step.window, step.cost)
            moves.setdefault(_filled(step.source, given), []).append(move)
    accepting = frozenset().union(*(_states(state, names) for state in automaton.accepting))
    return Machine(automaton.initial, accepting, moves, automaton.rest)


def _require_linked_states(automaton: Automaton, names: _Names) -> None:
    """States are declared by use, so a misspelt one shows as having no way in or no way out."""
    entered = [("initial", automaton.initial)]
    left = [("accepting", state) for state in automaton.accepting]
    for place, step in enumerate(automaton.transitions):
        entered.append((f"transitions[{place}].target", step.target))
        left.append((f"transitions[{place}].source", step.source))
    members = {state: _states(state, names) for state in {state for _, state in entered + left}}
    for these, those, cause in (
        (left, entered, "no transition leads to it"),
        (entered, left, "it is not accepting, and no transition leaves it"),
    ):
        known = set().union(*(members[state] for _, state in those))
        for key, state in these:
            if members[state] and not members[state] & known:
                raise InputError(f"the state {state!r} is useless: {cause}", key)


def _states(state: str, names: _Names) -> set[str]:
    return {_filled(state, given) for given in names.assignments(set(_VARIABLE.findall(state)))}


def _filled(state: str, given: Mapping[str, str]) -> str:
    # The brackets keep the members of a family apart from every other state.
    return _VARIABLE.sub(lambda variable: f"\x02{given[variable[0]]}\x03", state)
