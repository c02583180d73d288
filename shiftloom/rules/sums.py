"""Weighted sums over the cells of shifts: the one form of every rule that ties shifts together.

Limits, contracts, tasks, cuts and branches are all such sums. Pricing can charge for any of
them, since a shift's coefficient is the sum of its cells' weights.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.clock import UNLIMITED
from .alphabet import Alphabet

# In place of a symbol: every activity, and every activity and pause.
WORK, PRESENT = -1, -2


class Term(NamedTuple):
    """`weight` for each use of a symbol in the periods `range(first, last, step)`.

    It counts only shifts of these `types`, of this `person`, and of people `among` these, where
    they are given. The latter never share a kind with others.
    """

    symbol: int
    first: int
    last: int
    weight: int = 1
    step: int = 1
    types: tuple[str, ...] | None = None
    person: str | None = None
    among: frozenset[str] | None = None

    def counts(self, shift_type: str, people: tuple[str, ...]) -> bool:
        is_own = self.person is None or (self.person,) == people
        is_own = is_own and (self.among is None or not self.among.isdisjoint(people))
        return is_own and (self.types is None or shift_type in self.types)

    def negated(self) -> "Term":
        return self._replace(weight=-self.weight)


class Sum(NamedTuple):
    """Some terms, over the shifts of some kinds or, with None, of all."""

    kinds: tuple[int, ...] | None
    terms: tuple[Term, ...]

    def weights(
        self, alphabet: Alphabet, width: int, shift_type: str, people: tuple[str, ...]
    ) -> NDArray[np.int64]:
        """By symbol and period, for the shifts of a kind that the sum is over."""
        classes = {WORK: slice(alphabet.activities), PRESENT: slice(alphabet.start)}
        table = np.zeros((alphabet.size, width), dtype=np.int64)
        for term in self.terms:
            if term.counts(shift_type, people):
                symbols = classes.get(term.symbol, term.symbol)
                table[symbols, term.first : term.last : term.step] += term.weight
        return table


class Constraint(NamedTuple):
    """A sum lies from `least` to `most`. Each unit `under` or `over` the target has that price."""

    sum: Sum
    least: int = -UNLIMITED
    most: int = UNLIMITED
    target: int = 0
    under: float = 0.0
    over: float = 0.0


def shift_count(kinds: tuple[int, ...] | None, alphabet: Alphabet, width: int) -> Sum:
    return Sum(kinds, (Term(alphabet.start, 0, width),))
