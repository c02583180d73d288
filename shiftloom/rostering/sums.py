"""Weighted sums over cells, each with limits and with costs for straying from its target."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ..pricing.layout import Floats, Ints

# Columns of `Sums.sides`. From LOW to HIGH is free; each step from there to the hard limit
# LEAST costs UNDER, and each step to MOST costs OVER.
LEAST, LOW, HIGH, MOST, UNDER, OVER = range(6)


class Rule(NamedTuple):
    """A hard limit on one sum."""

    cells: Ints
    weights: ArrayLike
    least: float
    most: float

    @property
    def key(self) -> bytes:
        """The same for rules on the same sum."""
        return self.cells.tobytes() + np.asarray(self.weights).tobytes()


class Sums(NamedTuple):
    matrix: sparse.csr_array
    sides: Floats

    @classmethod
    def of(cls, rules: Sequence[Rule], cells: int) -> "Sums":
        weights = [np.broadcast_to(rule.weights, len(rule.cells)) for rule in rules]
        places = np.concatenate([np.zeros(0, dtype=np.int64), *(rule.cells for rule in rules)])
        first = np.cumsum([0, *map(len, weights)])
        entries = np.concatenate([np.zeros(0), *weights]), places, first
        matrix = sparse.csr_array(entries, shape=(len(rules), cells))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        sides = [(least, least, most, most, 0, 0) for _, _, least, most in rules]
        return cls(matrix, np.array(sides, dtype=float).reshape(-1, 6))

    def take(self, rows: Ints) -> "Sums":
        return Sums(self.matrix[rows], self.sides[rows])

    def beside(self, usage: Floats) -> "Sums":
        """What is left to ask of other shifts, when these cells are already used."""
        sides = self.sides.copy()
        sides[:, :UNDER] -= (self.matrix @ usage)[:, None]
        return Sums(self.matrix, sides)


def stacked(parts: Sequence[Sums]) -> Sums:
    matrix = sparse.vstack([part.matrix for part in parts], format="csr")
    return Sums(matrix, np.concatenate([part.sides for part in parts]))


def soft_costs(sides: Floats, totals: Floats) -> Floats:
    short, extra = np.maximum(sides[:, LOW] - totals, 0), np.maximum(totals - sides[:, HIGH], 0)
    return sides[:, UNDER] * short + sides[:, OVER] * extra


def excesses(sides: Floats, totals: Floats) -> Floats:
    """How far each total lies beyond its hard limits."""
    return np.maximum(np.maximum(sides[:, LEAST] - totals, totals - sides[:, MOST]), 0)


def usable_duals(sides: Floats, duals: Floats) -> Floats:
    """The nearest duals that give a finite bound."""
    top = np.where(sides[:, LEAST] == -np.inf, sides[:, UNDER], np.inf)
    return np.clip(duals, np.where(sides[:, MOST] == np.inf, -sides[:, OVER], -np.inf), top)


def dual_value(sides: Floats, duals: Floats) -> float:
    """The least that cost plus dual times total can be, over all the sums, for usable duals."""
    value = 0.0
    for sign, near, far, cost in ((1, LOW, LEAST, UNDER), (-1, HIGH, MOST, OVER)):
        pushed = sign * duals > 0
        value += float(duals[pushed] @ sides[pushed, near])
        past = sign * duals > sides[:, cost]
        gain = duals[past] - sign * sides[past, cost]
        value += float(gain @ (sides[past, far] - sides[past, near]))
    return value
