"""From the text of a pattern or grammar to expressions. Errors name the line and column."""

import re
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

from pydantic import TypeAdapter, ValidationError

from ..errors import InputError, suggestion
from ..fields import Cost, Span, Window
from ..limits import MOST_PERIODS
from .expressions import (
    ANY_ACTIVITY,
    Chain,
    Choice,
    Expression,
    Limited,
    Production,
    Repeat,
    Written,
    walk,
)

_MOST_DEPTH = 60
_LIMITS: dict[str, Any] = {"length": Span, "start": Window, "end": Window, "cost": Cost}
_SHORTHANDS = {"*": (0, None), "+": (1, None), "?": (0, 1)}
_COUNTS = re.compile(r"\{\s*([0-9]{0,9})\s*(?:(,)\s*([0-9]{0,9})\s*)?\}")
# What to ask for, where the parser would take it. The first that fits is the likeliest slip.
_WANTED = {
    "RSQB": "',' or ']'",
    "MORETHAN": "'>'",
    "VALUE": "a number or a range, as in 4..8",
    "RPAR": "a name or ')'",
    "NAME": "a name",
    "ARROW": "'->'",
    "COMMA": "',' or the end of the line",
}


def error_at(position: str, cause: str) -> InputError:
    return InputError(f"{position}: {cause}")


@lru_cache(maxsize=256)
def parse_pattern(text: str) -> Expression:
    pattern = _expression(_tree(text, "pattern"), 0)
    for part in walk(pattern):
        if isinstance(part, Limited):
            raise error_at(part.position, "a pattern has no limits or costs; use a grammar")
        if isinstance(part, Written) and (
            part.index or (part.is_variable and part.text != ANY_ACTIVITY)
        ):
            raise error_at(part.position, "a pattern has no families; use a grammar")
    return pattern


@lru_cache(maxsize=256)
def parse_grammar(text: str) -> tuple[Production, ...]:
    productions = tuple(
        Production(_written(*line.children[0].children), _expression(body, 0))
        for line in _tree(text, "grammar").children
        for body in line.children[1:]
    )
    if not productions:
        raise InputError("has no productions; write them like 'Shift -> till+ break till+'")
    return productions


@cache
def _parser(start: str) -> Any:
    from lark import Lark

    syntax = files(__package__).joinpath("syntax.lark").read_text(encoding="utf-8")
    if start == "pattern":
        syntax += "%ignore /\\n/\n"
    return Lark(syntax, parser="lalr", start=start)


def _tree(text: str, start: str) -> Any:
    from lark import UnexpectedInput

    try:
        return _parser(start).parse(text)
    except UnexpectedInput as error:
        raise _syntax_error(error, text) from None


def _syntax_error(error: Any, text: str) -> InputError:
    at_end = getattr(getattr(error, "token", None), "type", "") == "$END"
    place = len(text) if at_end else error.pos_in_stream
    line, column = text.count("\n", 0, place) + 1, place - text.rfind("\n", 0, place)
    found = "the end of the text" if at_end else repr(text[place])
    if text[place : place + 1] == "\n":
        found = "the end of the line"
    allowed = {name.lstrip("_") for name in error.interactive_parser.accepts()}
    wanted = next((words for name, words in _WANTED.items() if name in allowed), "something else")
    return error_at(f"line {line}, column {column}", f"expected {wanted}, not {found}")


def _position(token: Any) -> str:
    return f"line {token.line}, column {token.column}"


def _written(token: Any, index: Any = None) -> Written:
    quoted = token.type == "QUOTED"
    member = None if index is None else _written(index)
    return Written(str(token[1:-1] if quoted else token), quoted, member, _position(token))


def _expression(tree: Any, depth: int) -> Expression:
    if depth > _MOST_DEPTH:
        raise InputError("brackets and repeats are nested too deeply")
    children = tree.children
    if tree.data == "symbol":
        return _written(*children)
    if tree.data == "repeat":
        return Repeat(_expression(children[0], depth + 1), *_counts(children[1]))
    if tree.data in ("alternative", "limited"):
        part = _expression(children[0], depth + 1)
        return _limited(part, children[1].children) if children[1:] else part
    parts = tuple(_expression(child, depth + 1) for child in children)
    if len(parts) == 1:
        return parts[0]
    return Chain(parts) if tree.data == "sequence" else Choice(parts)


def _counts(token: Any) -> tuple[int, int | None]:
    if token in _SHORTHANDS:
        return _SHORTHANDS[token]
    match = _COUNTS.fullmatch(token)
    if match is None or not (match[1] or match[3]):
        raise error_at(_position(token), "write a repeat as {4}, {4,8}, {4,} or {,8}")
    least = int(match[1] or 0)
    most = least if not match[2] else int(match[3]) if match[3] else None
    if most is not None and least > most:
        raise error_at(_position(token), f"the least, {least}, is above the most, {most}")
    if (most or least) > MOST_PERIODS:
        raise error_at(_position(token), f"a count may be at most {MOST_PERIODS:,}")
    return least, most


def _limited(part: Expression, limits: list[Any]) -> Limited:
    values: dict[str, Any] = {}
    for key, text in (limit.children for limit in limits):
        if key not in _LIMITS:
            raise error_at(
                _position(key), f"unknown limit {key[:60]!r}; {suggestion(key, _LIMITS)}"
            )
        if key in values:
            raise error_at(_position(key), f"{key} is given twice")
        try:
            values[str(key)] = _reader(str(key)).validate_python(_value(str(key), str(text)))
        except ValidationError as error:
            cause = error.errors()[0]["ctx"]["error"]
            raise error_at(_position(text), f"{key}: {cause}") from None
    return Limited(part, position=_position(limits[0].children[0]), **values)


@cache
def _reader(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(_LIMITS[key])


def _value(key: str, text: str) -> Any:
    """The text in the form that the same field has in a problem file."""
    if key == "cost":
        try:
            return float(text)
        except ValueError:
            return text
    ends = [int(end) if re.fullmatch("[0-9]{1,18}", end) else end for end in text.split("..")]
    return ends[0] if len(ends) == 1 else [None if end == "" else end for end in ends]
