"""Time that a table has no rows for: closed, without demand, or a row that was lost."""

from collections import Counter
from itertools import pairwise

from ....model.clock import DAY
from ....model.errors import InputError
from .context import Context
from .records import Record
from .timing import Span, Timing

# A gap between days is closed time if it is this long; a shorter one may be a missing row.
_NIGHT_ACROSS_MIDNIGHT = 2 * 3600
_NIGHT = 6 * 3600
_MOST_NAMED = 7


def judge_gaps(records: list[Record], timing: Timing, context: Context) -> None:
    """Refuse a gap that may be an oversight, unless the options say what gaps are."""
    if context.options.gaps == "zero":
        return
    calendar, gaps = timing.calendar, _gaps(timing.spans)
    lengths = {end - start for start, end in timing.spans}
    # Bands of uneven length were each written out, so what they leave is left on purpose.
    if context.options.gaps is None and len(lengths) == 1:
        short = [gap for gap in gaps if not (calendar.has_days and _is_night(gap, min(lengths)))]
        patterns = Counter(map(_pattern, short))
        days = len({start // DAY for start, _ in timing.spans})
        is_daily = len(patterns) == 1 and len(short) > max(1, days / 2)  # as for lunch
        for low, high in () if is_daily else short:
            after = next(
                r for r, span in zip(records, timing.spans, strict=True) if span[0] == high
            )
            raise InputError(
                f"there is no row for {calendar.label(low)}{calendar.hint(low)}; add it, or give "
                "--gaps closed if no one works where rows are missing (`zero`, if people may)",
                after.where,
            )
    # Each pattern of closed time is named once, so that a lost first or last row stands out.
    examples = sorted({_pattern(gap): gap for gap in reversed(gaps)}.values())[:_MOST_NAMED]
    if spans := [" to ".join(map(calendar.label, gap)) for gap in examples]:
        more = ", and others" if len(gaps) > len(spans) else ""
        context.note(f"Times with no rows are closed: {'; '.join(spans)}{more}.")


def _gaps(spans: list[Span]) -> list[Span]:
    gaps, reached = [], min(spans)[1]
    for (_, end), (start, _) in pairwise(sorted(set(spans))):
        if (reached := max(reached, end)) < start:
            gaps.append((reached, start))
    return gaps


def _is_night(gap: Span, step: int) -> bool:
    low, high = gap
    night = _NIGHT if (low - step) // DAY == high // DAY else _NIGHT_ACROSS_MIDNIGHT
    return high - low >= max(night, step + 1)


def _pattern(gap: Span) -> Span:
    return gap[0] % DAY, gap[1] - gap[0]
