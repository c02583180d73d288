"""How much one person of imbalance adds to a price in the LP. A stiffer LP settles sooner, and a
softer one more finely."""

from ..pricing.layout import Floats
from .pool import FASTEST_PACE, IMBALANCE, MEAN_PRICE, MOVED, STIFFEST, STIFFNESS

# To begin with, in typical costs: for a proof, a dive, and a dive on a few subproblems.
OF_A_PROOF, OF_A_DIVE, OF_A_PART = 0.15, 1.5, 0.4
# The LP's rise in one call, as a share of what is unproved, above which it gets stiffer and below
# which it gets softer; and by what factors.
_FAST_RISE, _SLOW_RISE, _STIFFENING, _SOFTENING = 0.06, 0.03, 2.0, 1.5
# An LP crawls if its imbalance is below the first, and below so many times what is unproved for
# each shift, in typical costs.
_IN_BALANCE, _PER_SLOPE = 0.03, 400
_EASIEST, _ON_ENTERING = 1e-6, 3.0
_SWINGS_TO_DAMP = 20
_STIFFEST = 1e12


class Stiffness:
    """It steers a pool's `figures`. A `crowd` is the people in an average cell that wants any."""

    def __init__(self, figures: Floats, scale: float, crowd: float) -> None:
        self._figures, self._scale, self._crowd = figures, scale, crowd
        self._usual, self._ease = OF_A_PROOF, 1.0
        self._swings = 0  # advances in which the prices went to and fro, and gained nothing

    def limit(self, stakes: float) -> None:
        """One person of imbalance need never move a price by more than all that is at stake.
        Without that cap, prices and stiffness drive each other up until rounding spoils the bound.
        """
        self._figures[STIFFEST] = min(max(stakes, self._scale), _STIFFEST)

    def begin(self, usual: float) -> None:
        """On a problem that has changed a little."""
        self._usual, self._ease, self._swings = usual, min(_ON_ENTERING * self._ease, 1.0), 0
        self._figures[STIFFNESS], self._figures[FASTEST_PACE] = self._softest(), 1.0

    def adapt(self, bound_rose: bool, rise: float, unproved: float, shifts: float) -> None:
        """By how the last advance went. `rise` is that of the LP's value."""
        figures, imbalance = self._figures, self._figures[IMBALANCE]
        self._swings += figures[MOVED] < 0.6 and not bound_rose and imbalance > 0.05
        figures[FASTEST_PACE] = max(0.5 ** (self._swings // _SWINGS_TO_DAMP), 0.1)
        # In balance, the shares crawl down a slope that is next to flat, at slope / stiffness.
        crawling = min(_IN_BALANCE, _PER_SLOPE * unproved / max(shifts, 1.0) / self._scale)
        if imbalance > 3 * crawling:
            self._ease = min(self._ease * _SOFTENING, 1.0)
        if imbalance < crawling:
            self._ease = max(self._ease / _SOFTENING, _EASIEST)
            figures[STIFFNESS] /= _SOFTENING
        # While the prices drive the LP's value up, it pays to be stiff.
        elif rise > _FAST_RISE * unproved and imbalance > 5e-3:
            figures[STIFFNESS] *= _STIFFENING
        elif rise < _SLOW_RISE * unproved or imbalance < 1e-3:
            figures[STIFFNESS] /= _SOFTENING
        figures[STIFFNESS] = min(max(figures[STIFFNESS], self._softest()), figures[STIFFEST])

    def freeze(self) -> None:
        """Until the next `begin`, the prices are the multipliers."""
        self._figures[STIFFNESS] = self._scale / _STIFFEST

    def _softest(self) -> float:
        """It follows the prices where they dwarf the costs of work, as when staff are short."""
        typical = self._ease * max(self._scale, self._figures[MEAN_PRICE])
        return float(min(self._usual * typical / self._crowd, self._figures[STIFFEST]))
