"""The report: one page that holds no script and loads nothing."""

from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

from ..model.check import Check, check
from ..model.problem import Problem
from ..model.result import Outcome
from .markup import Html, element, share, table
from .plots import cover_plots, history_plot
from .timeline import legend, rosters, timelines
from .view import COLOURS, TASK_COLOUR, View
from .wording import amount, cost_parts, counted, horizon_text, percent, verdict

_MOST_LISTED = 40
_HEAD = (
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
    "<style>body{margin:0}@page{size:landscape;margin:12mm}</style>"
)


def write_report(result: Outcome, path: Any) -> None:
    """For importers that have not yet moved to `formats.exports.pages`."""
    import_module("shiftloom.formats.exports.pages").write_report(result, path)


def report_page(result: Outcome, problem: Problem) -> str:
    head = element("head", Html(_HEAD), element("title", problem.name or "Schedule"))
    body = element("body", report_body(result, problem))
    return f"<!DOCTYPE html>\n{element('html', head, body, lang='en')}\n"


def report_body(result: Outcome, problem: Problem) -> Html:
    """The report with its styles, none of which reach the page around it."""
    styles = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    colours = {f"c{number}": pair for number, pair in enumerate(COLOURS)} | {"task": TASK_COLOUR}
    for name, (fill, ink) in colours.items():
        styles += f".shiftloom .{name}{{--fill:{fill};--ink:{ink}}}"
    sections = _sections(result, problem)
    return element("div", element("style", Html(styles)), sections, class_="shiftloom")


def _sections(result: Outcome, problem: Problem) -> Iterator[Html]:
    checked = None if result.cost is None else check(problem, result.shifts)
    # A result read from a file may have been edited, or paired with another problem.
    faults = [] if checked is None else _faults(result, checked)
    status = "not confirmed" if faults else result.status
    yield element(
        "header",
        element("h1", problem.name or "Schedule"),
        element("p", horizon_text(problem), class_="quiet"),
        element(
            "p",
            element("b", status, class_=f"status {status.split()[0]}"),
            "This schedule does not agree with its problem." if faults else verdict(result),
        ),
    )
    if remarks := [*faults[:_MOST_LISTED], *result.notes]:
        yield element("ul", (element("li", remark) for remark in remarks), class_="notes")
    if checked is None:
        return
    view = View(problem, checked.shifts)
    yield _figures(result, view)
    if weeks := list(rosters(view)):
        yield _section("Roster", "", *weeks)
    yield _section("Shifts", legend(view), *timelines(view))
    keys = _keys(demand="demand", people="at work", lack="short")
    yield _section("Cover against demand", keys, *cover_plots(view), *_shortfalls(view))
    ran = " on ".join(filter(None, (result.method, result.engine))) or "The search"
    ending = "was interrupted after" if result.interrupted else "ran for"
    yield element(
        "div",
        _section("Cost", "", _cost_table(checked)),
        _section(
            "Search",
            _keys(cost="best cost", bound="proved bound"),
            history_plot(result),
            element("p", f"{ran} {ending} {result.seconds:.2f} s.", class_="quiet"),
        ),
        class_="pair",
    )


def _faults(result: Outcome, checked: Check) -> list[str]:
    faults = [str(violation) for violation in checked.violations]
    if abs(checked.cost - (result.cost or 0)) > 1e-6 * max(checked.cost, 1):
        faults.append(f"The schedule costs {amount(checked.cost)}, not {amount(result.cost)}.")
    return faults


def _section(title: str, keys: str, *content: Html) -> Html:
    return element("section", element("div", element("h2", title), keys, class_="head"), content)


def _keys(**words: str) -> Html:
    items = (element("li", element("i", class_=f"key-{key}"), text) for key, text in words.items())
    return element("ul", items, class_="legend")


def _figures(result: Outcome, view: View) -> Html:
    needed, short = int(view.demand.sum()), int(view.short.sum())
    met = f"{(needed - short) * 1000 // needed / 10:g}%" if needed else "100%"
    figures = {
        "Cost": amount(result.cost),
        "Proved bound": amount(result.bound),
        "Gap": percent(result.gap),
        "Shifts": f"{len(view.shifts):,}",
        "Hours on activities": amount(round(view.hours(view.people.sum()), 2)),
        "Demand met": met,
    }
    pairs = (element("div", element("dt", k), element("dd", v)) for k, v in figures.items())
    return element("dl", pairs, class_="figures")


def _shortfalls(view: View) -> Iterator[Html]:
    if shortages := view.shortages():
        yield element("h3", "Shortages")
        lines = [shortage.text(view.problem) for shortage in shortages[:_MOST_LISTED]]
        if rest := shortages[_MOST_LISTED:]:
            lines.append(f"and at {counted(len(rest), 'more time')}")
        yield element("ul", (element("li", line) for line in lines), class_="columns")
    if missed := [task.name for task in view.problem.tasks if task.name not in view.marks]:
        yield element("h3", "Tasks missed")
        yield element("ul", (element("li", name) for name in missed), class_="columns")


def _cost_table(checked: Check) -> Html:
    rows = [
        [words, element("i", style=f"width:{share(value / (checked.cost or 1))}"), amount(value)]
        for words, value in cost_parts(checked.cost_parts)
    ]
    return table(["Part", "Share", "Cost"], [*rows, ["Total", "", amount(checked.cost)]], "costs")
