"""A schedule: shifts made of segments. Periods count from 0, and `end` is exclusive."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING


@dataclass(frozen=True, slots=True)
class Segment:
    """An unbroken time on one activity or pause."""

    activity: str
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start


@dataclass(frozen=True, slots=True)
class Shift:
    """Segments in time order. On a cyclic horizon they count on past the last period."""

    segments: tuple[Segment, ...]
    type: str | None = None
    employee: str | None = None

    if TYPE_CHECKING:  # any sequence may be given; a tuple is kept

        def __init__(
            self, segments: Iterable[Segment], type: str | None = None, employee: str | None = None
        ) -> None: ...

    def __post_init__(self) -> None:
        object.__setattr__(self, "segments", tuple(self.segments))

    @property
    def start(self) -> int:
        return self.segments[0].start

    @property
    def end(self) -> int:
        return self.segments[-1].end


Schedule = tuple[Shift, ...]


def joined(segments: Iterable[Segment]) -> tuple[Segment, ...]:
    """The segments in time order, with touching ones of the same activity made one."""
    runs: list[Segment] = []
    for segment in sorted(segments, key=lambda segment: segment.start):
        if runs and (runs[-1].activity, runs[-1].end) == (segment.activity, segment.start):
            runs[-1] = Segment(segment.activity, runs[-1].start, segment.end)
        else:
            runs.append(segment)
    return tuple(runs)
