"""The manager's report and the staff's roster: pages that hold no script and load nothing."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from ..model.check import Check, check
from ..model.problem import Problem
from ..model.result import Outcome
from .change_words import change_rows, change_summary
from .contract_rows import fair_share_rows, soft_breach_rows
from .grid import weeks_of
from .markup import Html, element, share, table, wide
from .plots import cover_plots, history_plot
from .roster import rosters
from .summary import Rows, day_rows, people_rows, queue_rows, shift_count_rows, task_rows
from .timeline import legend, timelines
from .totals import day_totals, overall_service_level
from .view import COLOURS, TASK_COLOUR, View
from .wording import (
    amount,
    cost_parts,
    counted,
    days_text,
    horizon_text,
    hours_text,
    proof_figures,
    share_text,
    verdict,
)

_MOST_LISTED = 40
_MOST_LINES_PRINTED = 200  # of timelines, which is about six pages
_HEAD = (
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    "content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:\">"
    '<link rel="icon" href="data:,">'
    "<style>body{margin:0}@page{size:landscape;margin:8mm}</style>"
)


def report_page(result: Outcome, problem: Problem) -> str:
    return _page(problem.name or "Schedule", report_body(result, problem))


def report_body(result: Outcome, problem: Problem) -> Html:
    return _styled(_sections(result, problem))


def roster_page(result: Outcome, problem: Problem) -> str:
    """For the staff, so it holds nothing of wages, costs, shortages or the search."""
    checked, title = check(problem, result.shifts), problem.name or "Roster"
    view = View(problem, checked.shifts)
    header = element(
        "header",
        element("h1", title),
        element("p", days_text(problem, view.days[0], view.days[-1]), class_="quiet"),
        "" if checked.legal else element("p", "Draft: it breaks some rules.", class_="bad"),
        class_="brief",
    )
    return _page(title, _styled([header, *rosters(view, for_manager=False), *_changes(view)]))


def _page(title: str, body: Html) -> str:
    head = element("head", Html(_HEAD), element("title", title))
    return f"<!DOCTYPE html>\n{element('html', head, element('body', body), lang='en')}\n"


def _styled(content: Iterable[Html]) -> Html:
    """None of the styles reach the page around it, which may be a notebook."""
    sheets = (Path(__file__).with_name(name) for name in ("page.css", "roster.css"))
    styles = "".join(sheet.read_text(encoding="utf-8") for sheet in sheets)
    colours = {f"c{number}": pair for number, pair in enumerate(COLOURS)} | {"task": TASK_COLOUR}
    for name, (fill, ink) in colours.items():
        styles += f".shiftloom .{name}{{--fill:{fill};--ink:{ink}}}"
    return element("div", element("style", Html(styles)), content, class_="shiftloom")


def _sections(result: Outcome, problem: Problem) -> Iterator[Html]:
    checked = None if result.cost is None else check(problem, result.shifts)
    status, sentence, faults = _standing(result, checked)
    yield element(
        "header",
        element("h1", problem.name or "Schedule"),
        element("p", horizon_text(problem), class_="quiet"),
        element("p", element("b", status, class_=f"status {status.split()[0]}"), sentence),
    )
    if remarks := [*_at_most(faults, "more broken rule"), *result.notes]:
        yield element("ul", (element("li", remark) for remark in remarks), class_="notes")
    if checked is None:
        return
    view = View(problem, checked.shifts)
    yield _figures(result, view, confirmed=not faults)
    yield from _changes(view)
    yield from _summaries(view)
    yield from _schedule(view)
    keys = _keys(demand="demand", people="at work", lack="short")
    yield _section("Cover against demand", keys, *cover_plots(view), *_shortfalls(view))
    costs = _section("Cost", "", _cost_table(checked))
    yield element("div", costs, _search(result) if _was_searched(result) else "", class_="pair")


def _standing(result: Outcome, checked: Check | None) -> tuple[str, str, list[str]]:
    """The status, the verdict and any faults. A saved result may have been edited since."""
    if checked is None:
        return result.status, verdict(result), []
    if faults := [str(violation) for violation in checked.violations]:
        return "not legal", f"This schedule has {counted(len(faults), 'broken rule')}.", faults
    if abs(checked.cost - (result.cost or 0)) > 1e-6 * max(checked.cost, 1):
        fault = f"The schedule costs {amount(checked.cost)}, not {amount(result.cost)}."
        return "not confirmed", "This schedule does not agree with its problem.", [fault]
    return result.status, verdict(result), []


def _was_searched(result: Outcome) -> bool:
    return bool(result.method or result.history or result.seconds)


def _figures(result: Outcome, view: View, confirmed: bool) -> Html:
    needed, short = int(view.demand.sum()), int(view.short.sum())
    bound, gap = proof_figures(result) if confirmed and _was_searched(result) else ("", "")
    figures = {
        "Cost": amount(result.cost),
        "Proved bound": bound,
        "Gap": gap,
        "Shifts": f"{len(view.shifts):,}",
        "Hours of work": hours_text(view.hours_worked(view.shifts)),
        "Demand met": share_text(1 - short / (needed or 1)),
        "Service level": share_text(overall_service_level(day_totals(view))),
    }
    pairs = (element("div", element("dt", k), element("dd", v)) for k, v in figures.items() if v)
    return element("dl", pairs, class_="figures")


def _changes(view: View) -> Iterator[Html]:
    if view.changes is not None:
        words = element("span", change_summary(view), class_="quiet")
        listed = [_table(change_rows(view), "listing")] if view.changes else []
        yield _section("Changes", words, *listed, style="changes")


def _summaries(view: View) -> Iterator[Html]:
    if len(view.days) > 1:
        words = element("span", "Needed, short and spare are hours of work.", class_="quiet")
        yield _section("By day", words, _table(day_rows(view), "totals summed"))
    if len(queues := queue_rows(view)) > 1:
        words = element("span", "Estimated by Erlang C, from the people at work.", class_="quiet")
        yield _section("Service level", words, _table(queues, "totals"))
    if len(tasks := task_rows(view)) > 1:
        yield _section("Tasks", "", _table(tasks, "listing"))


def _schedule(view: View) -> Iterator[Html]:
    weeks, panels = weeks_of(view), view.panels()
    has_roster = bool(view.by_person) and len(view.days) > 1
    if has_roster:
        yield _section("Roster", "", *rosters(view, for_manager=True), style="sheet")
    if view.by_person and (not has_roster or len(weeks) > 1):
        yield _section("People", "", _table(people_rows(view), "totals"))
    if len(breaches := soft_breach_rows(view)) > 1:
        yield _section("Overtime and soft rules", "", _table(breaches, "listing"))
    if len(shares := fair_share_rows(view)) > 1:
        yield _section("Fair shares", "", _table(shares, "totals"))
    lines = sum(len(panel.lines) for panel in panels)
    folded = (has_roster and view.is_large) or lines > _MOST_LINES_PRINTED
    if folded and not has_roster:
        counts = (_table(shift_count_rows(view, days), "totals summed counts") for days in weeks)
        yield _section("Number of shifts", "", *counts, style="sheet")
    drawn = timelines(view, panels, folded)
    yield _section("Shifts", legend(view), *drawn, style="folded" if folded else None)


def _search(result: Outcome) -> Html:
    ran = " on ".join(filter(None, (result.method, result.engine))) or "The search"
    ending = "was interrupted after" if result.interrupted else "ran for"
    return _section(
        "Search",
        _keys(cost="best cost", bound="proved bound"),
        history_plot(result),
        element("p", f"{ran} {ending} {result.seconds:.2f} s.", class_="quiet"),
    )


def _section(title: str, keys: str, *content: Html, style: str | None = None) -> Html:
    head = element("div", element("h2", title), keys, class_="head")
    return element("section", head, content, class_=style)


def _table(rows: Rows, style: str) -> Html:
    return wide(table(rows[0], rows[1:], style))


def _keys(**words: str) -> Html:
    items = (element("li", element("i", class_=f"key-{key}"), text) for key, text in words.items())
    return element("ul", items, class_="legend")


def _at_most(lines: list[str], noun: str) -> list[str]:
    rest = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"and {counted(rest, noun)}"] * (rest > 0)


def _shortfalls(view: View) -> Iterator[Html]:
    shortages = _at_most(
        [shortage.text(view.problem) for shortage in view.shortages()], "more time"
    )
    missed = [task.name for task in view.problem.tasks if task.name not in view.marks]
    for title, lines in (("Shortages", shortages), ("Tasks missed", missed)):
        if lines:
            yield element("h3", title)
            yield element("ul", (element("li", line) for line in lines), class_="columns")


def _cost_table(checked: Check) -> Html:
    rows = [
        [words, element("i", style=f"width:{share(value / (checked.cost or 1))}"), amount(value)]
        for words, value in cost_parts(checked.cost_parts)
    ]
    return table(["Part", "Share", "Cost"], [*rows, ["Total", "", amount(checked.cost)]], "costs")
