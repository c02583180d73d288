"""Results on a terminal. Names go in as `Text`, so none is taken for markup."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from ..model.clock import DAY, time_text
from ..model.result import Outcome
from ..model.schedule import Shift
from ..search.events import ProgressEvent
from .change_words import change_lines, change_summary
from .contract_rows import soft_breaches
from .summary import Rows, day_rows, queue_rows, task_rows
from .view import COLOURS, TASK_COLOUR, Line, Mark, Panel, View
from .wording import (
    amount,
    cost_parts,
    counted,
    date_name,
    percent,
    proof_figures,
    shift_span,
    times,
    verdict,
)

_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold yellow"}
_MOST_LISTED = 8
_WIDEST_LABEL = 22


def say(console: Console, text: str, style: str = "") -> None:
    """Print a line that stays one line when it is piped."""
    console.print(Text(text, style), soft_wrap=True)


def print_notes(console: Console, notes: Iterable[str]) -> None:
    for note in notes:
        console.print(Text.assemble(("note: ", "yellow"), note), soft_wrap=True)


@contextmanager
def live_progress(console: Console, quiet: bool) -> Iterator[Callable[[ProgressEvent], None]]:
    """A callback that keeps one line of cost, bound and gap up to date, on a terminal only."""
    if quiet or not console.is_terminal:
        yield lambda event: None
        return
    spinner = Spinner("line", "starting")
    with Live(spinner, console=console, auto_refresh=False, transient=True) as live:

        def show(event: ProgressEvent) -> None:
            figures = _figures(event.cost, amount(event.bound), percent(event.gap))
            spinner.update(text=Text(f"{event.seconds:.1f} s  {figures}  {event.phase}"))
            live.refresh()

        yield show


def print_verdict(console: Console, result: Outcome) -> None:
    figures = _figures(result.cost, *proof_figures(result))
    how = ", ".join(
        filter(None, (result.method, result.engine, "interrupted" * result.interrupted))
    )
    line = Text(result.status, _STATUS_STYLES.get(result.status, "bold red"))
    rest = f"  {figures}" * (result.status != "infeasible") + f"  {result.seconds:.2f} s  ({how})"
    console.print(Text.assemble(line, rest), soft_wrap=True)
    say(console, verdict(result))


def print_costs(console: Console, parts: Mapping[str, float]) -> None:
    paid = [f"{words.lower()} {amount(value)}" for words, value in cost_parts(parts) if value]
    say(console, f"Cost {amount(sum(parts.values()))}" + f": {', '.join(paid)}" * bool(paid) + ".")


def print_shortages(console: Console, view: View) -> None:
    shortages = view.shortages()
    for shortage in shortages[:_MOST_LISTED]:
        say(console, f"Short: {shortage.text(view.problem)}.", "red")
    if rest := shortages[_MOST_LISTED:]:
        say(console, f"Short at {counted(len(rest), 'more time')}.", "red")
    if not shortages:
        say(console, "All demand is met.")
    for name, _, target, level, _ in queue_rows(view)[1:]:
        say(console, f"Service level of {name}: {level or 'no calls'}, for a target of {target}.")


def print_soft_breaches(console: Console, view: View) -> None:
    """The dearest first."""
    breaches = sorted(soft_breaches(view), key=lambda breach: -breach.cost)
    for name, text, cost in breaches[:_MOST_LISTED]:
        say(console, f"At a price of {amount(cost)}: {name} {text}.", "yellow")
    if rest := breaches[_MOST_LISTED:]:
        say(console, f"At a price: {counted(len(rest), 'more soft rule')} broken.", "yellow")


def print_changes(console: Console, view: View, most_lines: int | None = None) -> None:
    if view.changes is None:
        return
    say(console, f"Since the earlier schedule: {change_summary(view).lower()}", "bold")
    lines = list(change_lines(view))
    for line in lines[:most_lines]:
        say(console, f"  {line}")
    if rest := len(lines) - len(lines[:most_lines]):
        say(console, f"  and {counted(rest, 'more change')}")


def print_chart(console: Console, view: View, most_shifts: int | None = None) -> None:
    """A row for each shift and a letter for each slice of time, so that it needs no colour.

    A large plan begins with its totals by day.
    """
    if view.is_large and len(view.days) > 1:
        _print_rows(console, day_rows(view))
    panels = view.panels()
    labels = _labels(view, [line for panel in panels for line in panel.lines])
    margin = max(map(cell_len, labels.values()), default=0)
    room, shown = max(console.width - margin - 1, 24), list[Line]()
    for panel in panels:
        if not (lines := panel.lines[: None if most_shifts is None else most_shifts - len(shown)]):
            break
        periods = panel.end - panel.start
        width = periods * min(room // periods, 6) or room
        title = Text(panel.title.ljust(margin), "bold")
        console.print(Text.assemble(title, (_axis(view, panel, width), "dim")), soft_wrap=True)
        for line in lines:
            label = Text(set_cell_size(labels[line.number], margin))
            console.print(label + _bar(view, panel, line.shift, width), soft_wrap=True)
        shown += lines
    if rest := len(view.shifts) - sum(line.copies for line in shown):
        say(console, f"and {counted(rest, 'more shift')}")
    if shown:
        console.print(_legend(view))
    tasks = task_rows(view)[1:]
    for task in tasks[:most_shifts]:
        say(console, "* {}: {}, {}".format(*task))
    if rest := len(tasks) - len(tasks[:most_shifts]):
        say(console, f"and {counted(rest, 'more task')}")


def _print_rows(console: Console, rows: Rows) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        say(console, "  ".join(cells), "bold" if row is rows[0] else "")
    console.print()


def _figures(cost: float | None, bound: str, gap: str) -> str:
    return f"cost {amount(cost)}  bound {bound}  gap {gap}"


def _labels(view: View, lines: list[Line]) -> dict[int, str]:
    """By the shift's number."""
    names = [Text(times(copies) + (s.employee or s.type or "")) for _, s, copies in lines]
    widest = min(max((name.cell_len for name in names), default=0), _WIDEST_LABEL)
    digits, labels = len(str(len(view.shifts))), {}
    for name, (number, shift, _) in zip(names, lines, strict=True):
        name.truncate(widest, pad=True)
        labels[number] = f"{number:>{digits}} {name.plain} {shift_span(view.problem, shift)} "
    return labels


def _axis(view: View, panel: Panel, width: int) -> str:
    line = ""
    for share, seconds in view.ticks(panel.start, panel.end, max(width // 7, 1)):
        label = (
            date_name(view.problem, seconds // DAY)
            if view.clock.seconds >= DAY
            else time_text(seconds % DAY)
        )
        if len(line) <= (column := int(share * width + 1e-9)) <= width - len(label):
            line = f"{line:<{column}}{label} "
    return line.rstrip()


def _bar(view: View, panel: Panel, shift: Shift, width: int) -> Text:
    cells: list[Mark | None] = [None] * width
    periods = panel.end - panel.start
    # Short pieces go last, so that a pause narrower than a column still shows.
    for part, start, end in sorted(view.pieces(shift), key=lambda piece: piece[1] - piece[2]):
        low, high = ((edge - panel.start) * width // periods for edge in (start, end))
        for column in range(max(low, 0), min(max(high, low + 1), width)):
            cells[column] = view.marks[part.activity]
    bar = Text.assemble(*((mark.letter[0], _style(mark)) if mark else " " for mark in cells))
    bar.rstrip()
    return bar


def _style(mark: Mark) -> str:
    if mark.kind == "pause":
        return "dim"
    fill, ink = TASK_COLOUR if mark.kind == "task" else COLOURS[mark.number % len(COLOURS)]
    return f"{ink} on {fill}"


def _legend(view: View) -> Text:
    names: dict[Mark, list[str]] = {}
    for name, mark in view.marks.items():
        if name not in view.off_duty:
            names.setdefault(mark, []).append(name)
    keys = []
    for mark, own in names.items():
        words = ", ".join(own) if len(own) <= 4 else f"{mark.kind}s"
        keys.append(Text.assemble((mark.letter[0], _style(mark)), f" {words}"))
    return Text("   ").join(keys)
