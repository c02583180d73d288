"""The report's plots: cover against demand, and cost and bound over time."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ..model.clock import DAY
from ..model.cover import Counts
from ..model.result import Outcome, Point
from .markup import Html, element, share
from .timeline import axis, grid_style, mark_classes
from .view import View
from .wording import amount, counted, has_days

_BOX = 1000


def cover_plots(view: View) -> Iterator[Html]:
    """One for each activity and week, on the same grid as a single day's shifts."""
    start, end = (0, view.clock.periods) if has_days(view.problem) else view.busy_span()
    week = max(7 * DAY // view.clock.seconds, 28) if has_days(view.problem) else end - start
    for row, activity in enumerate(view.problem.activities):
        top = max(int(view.demand[row].max()), int(view.people[row].max()), 1)
        for low in range(start, end, week):
            yield _cover_plot(view, row, activity.name, slice(low, min(low + week, end)), top)


def _cover_plot(view: View, row: int, name: str, span: slice, top: int) -> Html:
    demand, people, short = (cells[row, span] for cells in (view.demand, view.people, view.short))
    spare, width = int(np.maximum(people - demand, 0).sum()), len(demand)
    lacking = f"{counted(view.hours(short.sum()), 'hour')} short" if short.any() else "demand met"
    edges = np.flatnonzero(np.diff(short > 0, prepend=False, append=False)).reshape(-1, 2).tolist()
    # The flags show a shortage by place and shape, however thin it is in the plot.
    flags = (
        element("u", style=f"left:{share(low / width)};width:{share((high - low) / width)}")
        for low, high in edges
    )
    drawing = element(
        "svg",
        element("path", d=_area(np.maximum(demand, people), top), class_="lack") if edges else "",
        element("path", d=_area(people, top), class_="ground"),
        element("path", d=_area(people, top), class_="people"),
        element("path", d=f"M0 {top}{_steps(demand, top)}", class_="demand"),
        viewBox=f"0 0 {width} {top}",
        preserveAspectRatio="none",
        role="img",
        aria_label=f"{name}: {lacking}",
    )
    levels = {0, top, *([top // 2] if top > 1 else [])}
    scale = (element("em", str(n), style=f"bottom:{share(n / top)}") for n in sorted(levels))
    caption = element(
        "figcaption",
        element("b", name),
        element("span", lacking, class_="bad" if edges else None),
        element("span", f"{counted(view.hours(spare), 'hour')} spare") if spare else "",
    )
    plot = element("div", drawing, flags, scale, class_="plot")
    return element(
        "figure",
        caption,
        element("div", plot, axis(view, span.start, span.stop)),
        class_=f"cover {mark_classes(view.marks[name]).split()[0]}",
        style=grid_style(view, span.start, span.stop),
    )


def _steps(counts: Counts, top: int) -> str:
    ends = [*(np.flatnonzero(np.diff(counts)) + 1).tolist(), len(counts)]
    return "".join(f"V{top - counts[end - 1]}H{end}" for end in ends)


def _area(counts: Counts, top: int) -> str:
    return f"M0 {top}{_steps(counts, top)}V{top}Z"


def history_plot(result: Outcome) -> Html:
    points = [*result.history, Point(result.seconds, result.cost, result.bound)]
    values = [value for point in points for value in point[1:] if value is not None]
    if not values:
        return element("p", "The search found neither a cost nor a bound.")
    # The first cost and bound may be far from the last, and would flatten all else.
    anchor = next((v for v in (result.cost, result.bound) if v is not None), values[-1])
    near = [value for value in values if anchor / 2 <= value <= 2 * anchor or not anchor]
    low, high = min([anchor, *near]), max([anchor, *near])
    levels = _round_levels(max(low - 0.04 * (high - low or anchor), 0), high + 0.04 * (high or 1))
    seconds = max(1e-3, *(point.seconds for point in points))

    def height(value: float) -> float:
        return max(-0.2, min((value - levels[0]) / (levels[-1] - levels[0]), 1.2))

    def line(field: int, style: str) -> Iterator[Html]:
        known = [
            (p[0] / seconds * _BOX, (1 - height(v)) * _BOX)
            for p in points
            if (v := p[field]) is not None
        ]
        if known:
            path = "M{:.1f} {:.1f}".format(*known[0]) + "".join(
                f"H{x:.1f}V{y:.1f}" for x, y in known
            )
            yield element("path", d=path, class_=style)

    rules = "".join(f"M0 {(1 - height(level)) * _BOX:.1f}H{_BOX}" for level in levels)
    drawing = element(
        "svg",
        element("path", d=rules, class_="rule"),
        line(1, "cost"),
        line(2, "bound"),
        viewBox=f"0 0 {_BOX} {_BOX}",
        preserveAspectRatio="none",
        role="img",
        aria_label="Cost and bound over time",
    )
    scale = (element("em", amount(v), style=f"bottom:{share(height(v))}") for v in levels)
    last = element("s", style=f"bottom:{share(height(anchor))}")
    moments = (moment for moment in _round_levels(0, seconds) if moment < 0.92 * seconds)
    times = (element("span", f"{t:g} s", style=f"left:{share(t / seconds)}") for t in moments)
    plot = element("div", drawing, scale, last, class_="plot")
    return element("figure", plot, element("div", times, class_="axis"), class_="history")


def _round_levels(low: float, high: float) -> Sequence[float]:
    """About five round numbers, from at most `low` to at least `high`."""
    rough = max(high - low, 1e-9) / 5
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    first = math.floor(low / step)
    return [n * step for n in range(first, max(math.ceil(high / step), first + 1) + 1)]
