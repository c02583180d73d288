"""Performance profiles and convergence plots, as inline SVG."""

import math
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import pairwise
from statistics import fmean

from ..report.markup import Html
from .comparison import Comparison
from .measures import Trial
from .statistics import charged_seconds, distance, performance_profiles, solved

# Okabe and Ito's colours, less the yellow. Dashes tell the lines apart without them.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("none", "8 3", "2 3", "9 3 2 3", "4 4", "14 4")
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 18, 10, 42
_FIRST_SECOND = 0.01
_SAMPLES = 100

# Coordinates and ticks run from 0 to 1 along each axis.
Line = list[tuple[float, float]]
Ticks = list[tuple[float, str]]


def legend(methods: Sequence[str]) -> Html:
    items = (
        f'<li><svg width="44" height="10" aria-hidden="true">'
        f'<path class="line" d="M0 5H44" {_stroke(number)}/></svg> {escape(method)}</li>'
        for number, method in enumerate(methods)
    )
    return Html(f'<ul class="legend">{"".join(items)}</ul>')


def profile_chart(comparison: Comparison) -> Html:
    seconds: dict[str, list[float | None]] = {method: [] for method in comparison.methods}
    for run in comparison.runs:
        time = charged_seconds(run, comparison.time_limit) if solved(run) else None
        seconds[run.method].append(time)
    profiles = performance_profiles(seconds)
    most = max([2.0, *(steps[-1][0] for steps in profiles.values() if steps)]) * 1.25
    across, ticks = _log_axis(1, most, "{:,.10g}\N{MULTIPLICATION SIGN}")
    lines = {
        method: [[(0.0, 0.0), *((across(factor), share) for factor, share in steps)]]
        for method, steps in profiles.items()
    }
    shares = [(step / 4, f"{step / 4:.0%}") for step in range(5)]
    titles = ("Performance profile", "time, against the fastest method", "runs solved")
    return _chart(lines, ticks, shares, titles, (760, 320))


def convergence_chart(
    comparison: Comparison, trials: Iterable[Trial], best: dict[str, float], title: str
) -> Html:
    """The mean distance of cost (above) and bound (below) from the best known cost."""
    last = max(comparison.time_limit, 10 * _FIRST_SECOND)
    across, ticks = _log_axis(_FIRST_SECOND, last, "{:,.10g}")
    ratio = last / _FIRST_SECOND
    moments = [_FIRST_SECOND * ratio ** (step / _SAMPLES) for step in range(_SAMPLES + 1)]
    sampled: dict[str, list[list[tuple[float, float]]]] = {name: [] for name in comparison.methods}
    for trial in trials:
        sampled[trial.run.method].append(_distances(trial, best[trial.run.instance], moments))
    lines: dict[str, list[Line]] = {}
    for method, runs in sampled.items():
        lines[method] = [
            [
                (across(moment), _height(sign * fmean(run[place][side] for run in runs)))
                for place, moment in enumerate(moments)
            ]
            for side, sign in ((0, 1), (1, -1))
        ]
    levels = [(0.5, "best")] + [
        (_height(sign * share), f"{sign * share * 100:+g}%".replace("-", "\N{MINUS SIGN}"))
        for share in (1, 0.1, 0.01, 0.001)
        for sign in (1, -1)
    ]
    return _chart(lines, ticks, levels, (title, "seconds", "bound and cost"), (370, 270))


def _distances(trial: Trial, best: float, moments: list[float]) -> list[tuple[float, float]]:
    times = [point.seconds for point in trial.history]
    levels = [(1.0, 1.0)]
    for _, cost, bound in trial.history:
        wrong_side = bound is not None and bound > best
        levels.append((distance(cost, best), distance(bound, best) * (-1 if wrong_side else 1)))
    return [levels[bisect_right(times, moment)] for moment in moments]


def _height(share: float) -> float:
    """A scale that is logarithmic on both sides of 0."""
    return 0.5 + math.copysign(math.log1p(abs(share) * 1e4) / math.log1p(1e4), share) / 2


def _log_axis(least: float, most: float, style: str) -> tuple[Callable[[float], float], Ticks]:
    def across(value: float) -> float:
        return math.log(value / least) / math.log(most / least)

    steps = (1, 2, 5) if most / least < 300 else (1,)
    marks = [least * step * 10**power for power in range(12) for step in steps]
    return across, [(across(mark), style.format(mark)) for mark in marks if mark <= most * 1.001]


def _chart(
    lines: dict[str, list[Line]],
    across: Ticks,
    up: Ticks,
    titles: tuple[str, str, str],
    size: tuple[int, int],
) -> Html:
    """`titles` are those of the chart and of its two axes."""
    width, height = size
    right, bottom = width - _RIGHT, height - _BOTTOM

    def x(share: float) -> str:
        return f"{_LEFT + share * (right - _LEFT):.1f}"

    def y(share: float) -> str:
        return f"{bottom - share * (bottom - _TOP):.1f}"

    parts = [f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(titles[0])}">']
    for share, label in across:
        parts.append(f'<path class="grid" d="M{x(share)} {_TOP}V{bottom}"/>')
        parts.append(f'<text x="{x(share)}" y="{bottom + 16}">{label}</text>')
    for share, label in up:
        parts.append(f'<path class="grid" d="M{_LEFT} {y(share)}H{right}"/>')
        parts.append(f'<text class="level" x="{_LEFT - 6}" y="{y(share)}">{label}</text>')
    parts.append(f'<text x="{x(0.5)}" y="{height - 6}">{titles[1]}</text>')
    parts.append(f'<text transform="translate(12 {y(0.5)}) rotate(-90)">{titles[2]}</text>')
    for number, (method, curves) in enumerate(lines.items()):
        for curve in curves:
            steps = "".join(
                f"H{x(after[0])}V{y(after[1])}"
                for before, after in pairwise(curve)
                if y(before[1]) != y(after[1])
            )
            path = f"M{x(curve[0][0])} {y(curve[0][1])}{steps}H{right}"
            name = f"<title>{escape(method)}</title>"
            parts.append(f'<path class="line" d="{path}" {_stroke(number)}>{name}</path>')
    return Html("".join(parts) + "</svg>")


def _stroke(number: int) -> str:
    colour, dashes = _COLOURS[number % len(_COLOURS)], _DASHES[number % len(_DASHES)]
    return f'stroke="{colour}" stroke-dasharray="{dashes}"'
