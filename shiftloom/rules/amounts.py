"""Amounts of work and of shifts as sums: a person's own limits, and fair shares among people."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from math import gcd

import numpy as np
from numpy.typing import NDArray

from ..model.bound_rules import NO_MOST, Amount
from ..model.clock import UNLIMITED
from ..model.days import PersonDays
from ..model.errors import TooLargeError
from ..model.fairness import Sharing
from ..model.measure import Measure
from .alphabet import Alphabet
from .sums import WORK, Constraint, Sum, Term

_MOST_FAIRNESS_TERMS = 1_000_000  # each person's row holds everyone's terms


class AmountRows:
    """`types` are always the names of the shift types that a person may work."""

    def __init__(self, alphabet: Alphabet, width: int) -> None:
        self._alphabet, self._width = alphabet, width

    def of_amount(
        self, amount: Amount, days: PersonDays, types: Sequence[str], kinds: tuple[int, ...] | None
    ) -> Iterator[Constraint]:
        for quota in amount.quotas:
            terms = self.terms(amount.measure, days.periods(quota.days), types)
            (least, most), is_capped = quota.left, quota.most < NO_MOST
            if amount.cost is None and (least or is_capped):
                unit = gcd(*(term.weight for term in terms)) or 1
                limits = (min(limit, UNLIMITED) for limit in (-(-least // unit), most // unit))
                yield Constraint(Sum(kinds, _divided(terms, unit)), *limits)
            elif amount.cost:
                price = amount.cost / amount.measure.unit
                if least:
                    yield _soft(kinds, terms, least, under=price)
                if is_capped:
                    yield _soft(kinds, terms, most, over=price)

    def of_sharing(
        self, sharing: Sharing, types: Mapping[str, Sequence[str]], kinds: tuple[int, ...] | None
    ) -> Iterator[Constraint]:
        """For each person, `parts * own - share * total` is priced beyond what is free."""
        measure, parts = sharing.measure, sharing.parts
        horizon = range(measure.clock.periods)
        amounts = {name: self.terms(measure, horizon, types[name]) for name in sharing.shares}
        if (size := len(amounts) * sum(map(len, amounts.values()))) > _MOST_FAIRNESS_TERMS:
            raise TooLargeError(
                f"fairness among {len(amounts):,} people needs {size:,} terms, and the limit is "
                f"{_MOST_FAIRNESS_TERMS:,}; share within smaller groups, with `among`"
            )
        free, price = (parts - 1) * sharing.grain, sharing.cost / parts / measure.unit
        for person, share in sharing.shares.items() if price else ():
            terms = [
                term._replace(weight=term.weight * factor, person=name)
                for name, own in amounts.items()
                if (factor := parts * (name == person) - share)
                for term in own
            ]
            if terms:
                yield _soft(kinds, terms, free, over=price)
                yield _soft(kinds, terms, -free, under=price)

    def terms(self, measure: Measure, periods: range, types: Sequence[str]) -> list[Term]:
        counted = measure.times_counted(periods)
        users = defaultdict(list)
        for name in types:
            if measure.types is None or name in measure.types:
                for pair in self._weights(measure, name):
                    users[pair].append(name)
        terms = []
        for (symbol, weight), names in users.items():
            laps = measure.clock.cyclic and symbol != self._alphabet.start
            only = None if len(names) == len(types) else tuple(names)
            terms += [
                Term(symbol, first, last, weight * times, types=only)
                for first, last, times in spans(
                    np.resize(counted, self._width) if laps else counted
                )
            ]
        return terms

    def _weights(self, measure: Measure, shift_type: str) -> list[tuple[int, int]]:
        """The symbols that count in a shift of the type, each with its weight."""
        alphabet = self._alphabet
        if not measure.of_work:
            return [(alphabet.start, 1)]
        if measure.activities is None:
            weights = alphabet.paid_weights(measure.shift_types[shift_type], measure.clock).tolist()
        else:
            weights = [measure.clock.seconds * (n in measure.activities) for n in alphabet.names]
        pairs = [(symbol, weight) for symbol, weight in enumerate(weights) if weight]
        if all(weights[: alphabet.activities]):
            return [(WORK, weights[0]), *pairs[alphabet.activities :]]
        return pairs


def spans(values: NDArray[np.int64]) -> list[tuple[int, int, int]]:
    """Each run of one value other than 0: its first place, its end and the value."""
    edges = np.flatnonzero(np.diff(values, prepend=0, append=0)).tolist()
    return [(first, last, int(values[first])) for first, last in pairwise(edges) if values[first]]


def _soft(
    kinds: tuple[int, ...] | None,
    terms: Sequence[Term],
    target: int,
    under: float = 0.0,
    over: float = 0.0,
) -> Constraint:
    unit = gcd(target, *(term.weight for term in terms)) or 1
    total = Sum(kinds, _divided(terms, unit))
    return Constraint(total, target=target // unit, under=under * unit, over=over * unit)


def _divided(terms: Sequence[Term], unit: int) -> tuple[Term, ...]:
    return tuple(term._replace(weight=term.weight // unit) for term in terms)
