"""One tour for all the people who have the same rules."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from math import gcd

from ...model.contract import BoundContract
from ..alphabet import Alphabet
from ..description import Description
from ..tour_graph import TourGraph
from .build import has_machine, needs_tour, tour_of
from .steps import Timetable


class Tours:
    """A tour reads every shift type that any of its people may work. Its gains are in `unit`."""

    def __init__(
        self,
        people: Iterable[tuple[BoundContract, Sequence[Description]]],
        alphabet: Alphabet,
        width: int,
    ) -> None:
        self._alphabet, self._width = alphabet, width
        self._types: dict[Hashable, dict[Description, None]] = defaultdict(dict)
        for contract, types in people:
            self._types[_key(contract)] |= dict.fromkeys(types)
        self._built: dict[Hashable, TourGraph] = {}

    def unit(self, contract: BoundContract) -> int:
        """Seconds that the paid time of each of the person's shifts is a multiple of."""
        return gcd(*(time for own in self._types[_key(contract)] for time in own.paid_times)) or 1

    def of(self, contract: BoundContract, paid: tuple[int, int] | None) -> TourGraph | None:
        """None where rows say everything. `paid` are the hard limits on all paid time."""
        if not contract.cost_if_used and not any(map(needs_tour, contract.rules)):
            return None
        types, unit = [*self._types[_key(contract)]], self.unit(contract)
        gains: dict[str | None, int] = {}
        if paid is not None and all(len(own.paid_times) <= 1 for own in types):
            gains = {own.rules.name: sum(own.paid_times) // unit for own in types}
        if (key := (_key(contract), bool(gains))) not in self._built:
            rules, days = [*filter(has_machine, contract.rules)], contract.days
            timetable = Timetable(days, types, self._alphabet, self._width)
            self._built[key] = tour_of(
                rules, contract.cost_if_used, days, timetable, contract.rest, gains
            )
        if paid is None or not gains:
            return self._built[key]
        return self._built.setdefault((key, paid), replace(self._built[key], total=paid))


def _key(contract: BoundContract) -> Hashable:
    rules = frozenset(Counter(filter(has_machine, contract.rules)).items())
    return rules, contract.cost_if_used, contract.days, contract.rest
