"""The parts that patterns and the right sides of productions are made of."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

ANY_ACTIVITY = "$"


@dataclass(frozen=True)
class Written:
    """A name as it stands in the text, before it is known what it means."""

    text: str
    quoted: bool
    index: "Written | None"
    position: str = field(compare=False)

    @property
    def is_variable(self) -> bool:
        return self.text.startswith(ANY_ACTIVITY) and not self.quoted


@dataclass(frozen=True)
class OneOf:
    """One period on any of these activities or pauses, or at rest."""

    names: frozenset[str]


@dataclass(frozen=True)
class Nonterminal:
    name: str
    activity: str | None = None  # which member, of a family


@dataclass(frozen=True)
class Chain:
    parts: tuple["Expression", ...]


@dataclass(frozen=True)
class Choice:
    parts: tuple["Expression", ...]


@dataclass(frozen=True)
class Repeat:
    part: "Expression"
    least: int
    most: int | None


@dataclass(frozen=True)
class Limited:
    """A part with a cost, or with limits on its length and on where it starts and ends."""

    part: "Expression"
    length: Any = None
    start: Any = None
    end: Any = None
    cost: float = 0.0
    position: str = field(default="", compare=False)


Expression = Written | OneOf | Nonterminal | Chain | Choice | Repeat | Limited


class Production(NamedTuple):
    head: Written
    body: Expression


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and all that it holds, in the order of the text."""
    yield expression
    if isinstance(expression, Chain | Choice):
        for part in expression.parts:
            yield from walk(part)
    elif isinstance(expression, Repeat | Limited):
        yield from walk(expression.part)


def names_in(expression: Expression) -> Iterator[Written]:
    return (part for part in walk(expression) if isinstance(part, Written))
