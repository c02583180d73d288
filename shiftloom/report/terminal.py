"""Results on a terminal. Names go in as `Text`, so none is taken for markup."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager

from rich.cells import cell_len
from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from ..model.clock import DAY, time_text
from ..model.problem import Problem
from ..model.result import Outcome
from ..model.schedule import Shift
from ..search.events import ProgressEvent
from .view import COLOURS, TASK_COLOUR, Mark, Panel, View
from .wording import amount, clock_span, cost_parts, counted, percent, verdict

_STATUS_STYLES = {"optimal": "bold green", "feasible": "bold yellow"}
_MOST_SHORTAGES = 8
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
            figures = _figures(event.cost, event.bound, event.gap)
            spinner.update(text=Text(f"{event.seconds:.1f} s  {figures}  {event.phase}"))
            live.refresh()

        yield show


def print_verdict(console: Console, result: Outcome) -> None:
    figures = _figures(result.cost, result.bound, result.gap)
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
    for shortage in shortages[:_MOST_SHORTAGES]:
        say(console, f"Short: {shortage.text(view.problem)}.", "red")
    if rest := shortages[_MOST_SHORTAGES:]:
        say(console, f"Short at {counted(len(rest), 'more time')}.", "red")
    if not shortages:
        say(console, "All demand is met.")


def print_chart(console: Console, view: View, most_shifts: int | None = None) -> None:
    """A row for each shift and a letter for each slice of time, so that it needs no colour."""
    labels = _labels(view.problem, view.shifts)
    margin = max(map(cell_len, labels), default=0)
    room, shown = max(console.width - margin - 1, 24), 0
    for panel in view.panels():
        if not (shifts := panel.shifts[: None if most_shifts is None else most_shifts - shown]):
            break
        periods = panel.end - panel.start
        width = periods * min(room // periods, 6) or room
        title = Text(panel.title.ljust(margin), "bold")
        console.print(Text.assemble(title, (_axis(view, panel, width), "dim")), soft_wrap=True)
        for number, shift in shifts:
            console.print(
                Text(labels[number - 1]) + _bar(view, panel, shift, width), soft_wrap=True
            )
        shown += len(shifts)
    if shown < len(view.shifts):
        say(console, f"and {counted(len(view.shifts) - shown, 'more shift')}")
    if shown:
        console.print(_legend(view))


def _figures(cost: float | None, bound: float | None, gap: float | None) -> str:
    return f"cost {amount(cost)}  bound {amount(bound)}  gap {percent(gap)}"


def _labels(problem: Problem, shifts: Iterable[Shift]) -> list[str]:
    shifts = list(shifts)
    names = [Text(shift.employee or shift.type or "") for shift in shifts]
    widest = min(max((name.cell_len for name in names), default=0), _WIDEST_LABEL)
    labels = []
    for number, (name, shift) in enumerate(zip(names, shifts, strict=True), 1):
        name.truncate(widest, pad=True)
        span = clock_span(problem, shift.start, shift.end)
        labels.append(f"{number:>{len(str(len(shifts)))}} {name.plain} {span} ")
    return labels


def _axis(view: View, panel: Panel, width: int) -> str:
    line = ""
    for share, seconds in view.ticks(panel.start, panel.end, max(width // 7, 1)):
        label = (
            f"day {seconds // DAY + 1}" if view.clock.seconds >= DAY else time_text(seconds % DAY)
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
        names.setdefault(mark, []).append(name)
    keys = []
    for mark, own in names.items():
        words = ", ".join(own) if len(own) <= 4 else f"{mark.kind}s"
        keys.append(Text.assemble((mark.letter[0], _style(mark)), f" {words}"))
    return Text("   ").join(keys)
