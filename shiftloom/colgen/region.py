"""A part of the schedules, cut out by limits on sums that pricing can charge for."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..rules.sums import Constraint, Sum

Subject = Sum | int  # a sum, or the number of a cover cell


@dataclass(frozen=True, eq=False)
class Region:
    """The schedules in which each subject lies in its range."""

    ranges: Mapping[Subject, tuple[int, int]] = field(default_factory=dict)

    def narrowed(self, subject: Subject, least: int, most: int) -> "Region":
        low, high = self.ranges.get(subject, (least, most))
        return Region({**self.ranges, subject: (max(low, least), min(high, most))})

    @property
    def rows(self) -> list[Constraint]:
        return [Constraint(s, *limits) for s, limits in self.ranges.items() if isinstance(s, Sum)]


WHOLE = Region()
