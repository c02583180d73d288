"""The three kinds of language, as validated data."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, StrictStr, model_validator

from ..errors import InputError, suggestion
from ..fields import Cost, Items, Name, Window
from ..frozen import Frozen, at
from .parsing import parse_grammar, parse_pattern
from .usefulness import require_useful

_MISSING: Any = object()


class Pattern(Frozen):
    """A regular expression with one name for each period, as in `"till{4,} break till{4,}"`.

    `$` is any activity. With `rest`, the name of the time off, it spells the whole horizon.
    """

    pattern: StrictStr
    rest: Name | None = None

    def __init__(self, /, pattern: str = _MISSING, **values: Any) -> None:
        super().__init__(**values, **({} if pattern is _MISSING else {"pattern": pattern}))

    @model_validator(mode="after")
    def _parse(self) -> Self:
        with at("pattern"):
            parse_pattern(self.pattern)
        return self


class Grammar(Frozen):
    """A context-free grammar, one production to a line. The first defines the whole word.

    With `rest`, the name of the time off, it spells the whole horizon.
    """

    grammar: StrictStr
    rest: Name | None = None

    def __init__(self, /, grammar: str = _MISSING, **values: Any) -> None:
        super().__init__(**values, **({} if grammar is _MISSING else {"grammar": grammar}))

    @model_validator(mode="after")
    def _parse(self) -> Self:
        with at("grammar"):
            require_useful(parse_grammar(self.grammar))
        return self


def _state(value: Any) -> Any:
    return str(value) if type(value) is int else value


State = Annotated[Name, BeforeValidator(_state)]


class Transition(Frozen):
    """One period on `symbol`, which must start inside `window`.

    `$` is any activity. With a variable such as `$a` in the symbol or the states, there is one
    transition for each activity.
    """

    source: State
    symbol: Name
    target: State
    window: Window | None = None
    cost: Cost = 0.0


def _transition(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 3:
        raise InputError(f"must be [source, symbol, target] or a table, not {value!r:.60}")
    return dict(zip(("source", "symbol", "target"), value, strict=True))


class Automaton(Frozen):
    """A DFA or NFA that reads one name for each period.

    A transition may be given as `(source, symbol, target)`. With `rest`, the name of the time
    off, it reads the whole horizon.
    """

    initial: State
    accepting: Items[State]
    transitions: Items[Annotated[Transition, BeforeValidator(_transition)]]
    rest: Name | None = None

    @model_validator(mode="after")
    def _require_parts(self) -> Self:
        for field in ("accepting", "transitions"):
            if not getattr(self, field):
                raise InputError("must not be empty", field)
        return self


AnyLanguage = Pattern | Automaton | Grammar
_TELLING_KEYS: dict[str, type[AnyLanguage]] = {
    "pattern": Pattern,
    "grammar": Grammar,
    "transitions": Automaton,
    "initial": Automaton,
    "accepting": Automaton,
}


def _language(value: Any) -> AnyLanguage:
    """A table is told from the others by its keys."""
    if isinstance(value, AnyLanguage):
        return value
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        kinds = {_TELLING_KEYS[key] for key in value if key in _TELLING_KEYS}
        if len(kinds) == 1:
            return kinds.pop()(**value)
        for key in () if kinds else sorted(value.keys() - {"rest"}):
            raise InputError(f"unknown key; {suggestion(key, _TELLING_KEYS)}", key)
    raise InputError("must hold just one of a pattern, a grammar, or an automaton's transitions")


LanguageField = Annotated[AnyLanguage, BeforeValidator(_language)]
