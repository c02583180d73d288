"""Which of a block's columns of figures are demand, and which give the handling time of calls."""

from collections import Counter, defaultdict
from typing import Any, NamedTuple

from ....model.errors import InputError
from ..grid import folded, quoted
from ..number_cells import rough_value
from ..words import TOTAL, words_of
from . import vocabulary as says
from .block import Block
from .context import Context
from .measures import TAKE_OTHERS, demand_among


class Series(NamedTuple):
    """A column of demand. The `handling` columns add up to the handling time of its calls."""

    day: Any
    name: str
    column: int
    handling: tuple[int, ...]


def choose_series(
    block: Block, figures: dict[int, str], is_long: bool, context: Context
) -> list[Series]:
    """`figures` has each column's heading. Rows that name their activity make a table long."""
    figures = _visible(block, _dated(block, figures, context), context)
    figures = _with_own_handling(block, figures, context)
    columns: dict[str, dict[Any, int]] = defaultdict(dict)
    spellings: dict[str, str] = {}
    for column, name in figures.items():
        day = block.headings[column].day
        if day in (by_day := columns[spellings.setdefault(folded(name), name)]):
            if not name and day == "":
                cause = "needs a header above it that names the columns, such as 'time,till,floor'"
                raise InputError(cause, block.where(block.rows[0]))
            what = " ".join(filter(None, (str(day), name)))
            raise InputError(f"the column {what!r} is there twice", _header(block))
        by_day[day] = column
    _require_headings(block, columns)
    samples = {
        name: [rough_value(cell) for column in by_day.values() for cell in block.sample(column)]
        for name, by_day in columns.items()
    }
    timings = [name for name in columns if _is_handling(name, context)]
    names = [name for name in columns if context.choices.chooses(name)]
    if not names:
        others = {name: values for name, values in samples.items() if name not in timings}
        names = demand_among(others, bool(timings), is_long, context)
    if not names:
        hint = f"; if one of {quoted(columns)} does, name it with --columns" if columns else ""
        raise InputError(f"no column holds demand{hint}", _header(block))
    handling = {name: _handling(name, names, timings, context) for name in names}
    used = {part for parts in handling.values() for part in parts}
    context.left_out([name for name in timings if name not in used], "not needed")
    return [
        Series(day, _queue_name(name, handling[name]), column, parts)
        for name in names
        for day, column in columns[name].items()
        for parts in [_columns_on(day, [columns[part] for part in handling[name]])]
    ]


def _header(block: Block) -> str:
    return block.where(block.header[-1]) if block.header else ""


def _dated(block: Block, figures: dict[int, str], context: Context) -> dict[int, str]:
    """Where columns are days, one that is no day is their total, or the like."""
    dated = {n: name for n, name in figures.items() if block.headings[n].day != ""}
    others = {n: name for n, name in figures.items() if n not in dated}
    if not dated:
        return figures
    for column, name in others.items():
        if not (TOTAL.is_in(name) or says.AVERAGE.is_in(name) or _is_handling(name, context)) and (
            min(dated) < column < max(dated) or _may_be_a_day(block, column, dated)
        ):
            fix = f"give --rename '{name}=DAY', or --leave-out '{name}'" if name else "head it"
            cause = f"{name or column + 1!r} stands among days, but is not one; {fix}"
            raise InputError(cause, _header(block))
    handling = {n: name for n, name in others.items() if _is_handling(name, context)}
    context.left_out([name for n, name in others.items() if n not in handling], "not a day")
    return dated | handling


def _may_be_a_day(block: Block, column: int, dated: dict[int, str]) -> bool:
    """A sum over the days is larger than any of them."""
    largest = max(sum(map(rough_value, block.sample(day))) for day in dated)
    return 0 < sum(map(rough_value, block.sample(column))) < 1.5 * largest


def _visible(block: Block, figures: dict[int, str], context: Context) -> dict[int, str]:
    """A hidden column is a helper for formulas, unless it is a day or there is no other."""
    concealed = [] if block.lines else [n for n in figures if n in block.table.hidden_columns]
    helpers = [
        n
        for n in concealed
        if block.headings[n].day == "" and not _is_handling(figures[n], context)
    ]
    helpers = [n for n in helpers if not context.choices.chooses(figures[n])]
    helpers = helpers if len(helpers) < len(figures) else []
    context.left_out([figures[n] or f"column {n + 1}" for n in helpers], f"hidden; {TAKE_OTHERS}")
    if read := [figures[n] or block.headings[n].day for n in concealed if n not in helpers]:
        context.note(f"Hidden columns were read like the others: {quoted(read)}.")
    return {n: name for n, name in figures.items() if n not in helpers}


def _with_own_handling(block: Block, figures: dict[int, str], context: Context) -> dict[int, str]:
    """A heading such as `AHT` that comes more than once belongs to the column before it."""
    counts = Counter((block.headings[n].day, name) for n, name in figures.items())
    return {
        n: f"{figures.get(n - 1, '')} {name}"
        if is_repeated and _is_handling(name, context)
        else name
        for n, name in figures.items()
        for is_repeated in [counts[block.headings[n].day, name] > 1]
    }


def _require_headings(block: Block, columns: dict[str, dict[Any, int]]) -> None:
    if (column := columns.get("", {}).get("")) is not None and len(columns) > 1:
        row = next(row for row in block.rows if row.cell(column) != "")
        raise InputError(
            f"{str(row.cell(column))!r:.60} is in a column with no heading "
            "(between commas, a number with a decimal comma needs quotes)",
            block.place(row, column),
        )


def _is_handling(name: str, context: Context) -> bool:
    """Words such as `hold` and `wrap` may name activities, in a table of people."""
    is_timed = context.of_calls or says.AVERAGE.is_in(name) or says.UNIT.is_in(name)
    return says.HANDLE_TIME.is_in(name) or (is_timed and says.HANDLING_PART.is_in(name))


def _handling(name: str, names: list[str], timings: list[str], context: Context) -> list[str]:
    """The queue's own columns of handling time, or else those for all queues."""
    if not context.of_calls:
        return []
    stems = {says.stem(other) for other in names} - {""}
    own = [other for other in timings if says.stem(other) == says.stem(name)]
    shared = [other for other in timings if says.stem(other) not in stems]
    found = [other for other in own or shared if not says.NOT_PER_CALL.is_in(other)]
    whole = [other for other in found if says.HANDLE_TIME.is_in(other)]
    whole = [
        other for other in whole if says.AVERAGE.is_in(other) or "aht" in words_of(other)
    ] or whole
    if len(whole) > 1:
        cause = f"{quoted(whole)} each give the handling time of {name!r}"
        raise InputError(f"{cause}; choose, as with --leave-out '{whole[1]}'")
    if whole or context.options.handle_time is not None:
        return whole
    parts = [
        other for other in found if says.AVERAGE.is_in(other) or says.UNIT.is_in(other)
    ] or found
    if parts:
        context.note(f"The handling time is the sum of {quoted(parts)}; or give --handle-time.")
    return parts


def _columns_on(day: Any, parts: list[dict[Any, int]]) -> tuple[int, ...]:
    return tuple(column for part in parts if (column := part.get(day, part.get(""))) is not None)


def _queue_name(name: str, handling: list[str]) -> str:
    """`Sales calls` with `Sales AHT` is the queue `Sales`."""
    stem = says.stem(name).split()
    if not stem or not handling or says.stem(handling[0]).split() != stem:
        return name
    words = name.translate(str.maketrans("_()", "   ")).split()
    return " ".join(word for word in words if set(words_of(word).split()) & set(stem)) or name
