"""The best shifts known for one independent part of a problem. Threads share it."""

import threading
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..pricing.layout import Ints
from .formulation import Formulation
from .lanes import Column


class Incumbent:
    """Fewer broken rules come first, and then cost. So it may be illegal until it is mended."""

    def __init__(self, formulation: Formulation, units: Ints) -> None:
        self._formulation, self.units = formulation, units
        self._sums = formulation.sums.take(formulation.rows_of(units))
        self._lock = threading.RLock()
        self.columns: list[Column] = []
        self.excess, self.cost = formulation.judge(self._sums, [])
        self.legal_cost = np.inf if self.excess else self.cost
        self.source = "no shifts"

    def propose(self, columns: Sequence[Column], source: str) -> bool:
        """Take a schedule that is no worse. Returns whether it is better."""
        excess, cost = self._formulation.judge(self._sums, columns)
        with self._lock:
            if (excess, cost) > (self.excess, self.cost + 1e-9):
                return False
            better = (excess, cost) < (self.excess, self.cost - 1e-7)
            self.columns, self.excess, self.cost = list(columns), excess, cost
            self.legal_cost = np.inf if excess else cost
            self.source = source if better else self.source
            return better

    def exchange(self, old: Sequence[Column], new: Sequence[Column], source: str) -> bool:
        """`propose` the present schedule with some shifts replaced, if it still has them."""
        with self._lock:
            leaving, kept = Counter(column.key for column in old), []
            for column in self.columns:
                if leaving[column.key]:
                    leaving[column.key] -= 1
                else:
                    kept.append(column)
            return not leaving.total() and self.propose([*kept, *new], source)
