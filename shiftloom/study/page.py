"""A comparison as one HTML page, with no script and nothing to fetch."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path

from ..report.markup import Html, element
from .charts import convergence_chart, legend, profile_chart
from .classes import natural_order
from .comparison import Comparison
from .measures import Trial, cheapest_runs
from .tables import LEGEND, TEXT_COLUMNS, Cells, shown_table

_TITLE = "Comparison of methods"
_HEAD = """<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">"""
_PROFILE = (
    "The share of runs that each method solved within a factor of the fastest method's time. "
    "Higher is better."
)
_CONVERGENCE = (
    "Each method's cost falls from above and its bound rises from below, towards the best cost "
    "that any run found. Lines are means over instances and seeds."
)


def html_page(comparison: Comparison) -> str:
    style = Html(Path(__file__).with_name("page.css").read_text(encoding="utf-8"))
    head = element("head", Html(_HEAD), element("title", _TITLE), element("style", style))
    page = element("html", head, element("body", _body(comparison)), lang="en")
    return f"<!DOCTYPE html>\n{page}\n"


def _body(comparison: Comparison) -> Iterator[Html]:
    yield element("h1", _TITLE)
    for warning in comparison.warnings():
        yield element("p", f"{warning}.", class_="warning", role="alert")
    yield element("div", _table(comparison), class_="scroll")
    yield element("p", LEGEND)

    key = legend(comparison.methods)
    profile = element("figure", profile_chart(comparison), class_="profile")
    yield _section("Performance profile", element("p", _PROFILE), key, profile)
    by_class = _plots(comparison, lambda trial: trial.group)
    by_instance = _plots(comparison, lambda trial: trial.run.instance)
    folded = element("details", element("summary", "Each instance"), by_instance)
    yield _section("Convergence", element("p", _CONVERGENCE), key, by_class, folded)

    if failures := [
        element("li", f"{run.instance}, {run.method}, seed {run.seed}: {run.cause}")
        for run in comparison.runs
        if run.path is None
    ]:
        yield _section("Runs without a result", element("ul", failures))
    terms = ((element("dt", term), element("dd", text)) for term, text in comparison.provenance())
    yield _section("How it was run", element("dl", *terms))


def _section(title: str, *parts: Html) -> Html:
    return element("section", element("h2", title), parts)


def _table(comparison: Comparison) -> Html:
    header, blocks = shown_table(comparison.rows)
    styles = ["text" if name in TEXT_COLUMNS else None for name in header]

    def line(cells: Cells, tag: str) -> Html:
        pairs = zip(cells, styles, strict=True)
        return element("tr", (element(tag, cell, class_=style) for cell, style in pairs))

    bodies = (element("tbody", (line(cells, "td") for cells in block)) for block in blocks)
    return element("table", element("thead", line(header, "th")), bodies)


def _plots(comparison: Comparison, title_of: Callable[[Trial], str]) -> Html:
    best = {name: run.cost or 0.0 for name, run in cheapest_runs(comparison.runs).items()}
    groups: dict[str, list[Trial]] = defaultdict(list)
    for trial in comparison.trials:
        if trial.run.instance in best:
            groups[title_of(trial)].append(trial)
    if not groups:
        return element("p", "No run found a schedule.")
    figures = (
        element(
            "figure",
            element("figcaption", title),
            convergence_chart(comparison, groups[title], best, title),
        )
        for title in sorted(groups, key=natural_order)
    )
    return element("div", figures, class_="plots")
