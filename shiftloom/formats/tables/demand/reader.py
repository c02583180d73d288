"""A source's demand as curves, and a line that says how it was read."""

from ....model.clock import duration_text
from ....model.errors import InputError
from ...table_options import ALL_SHEETS
from ...text.reading import Source
from ..day_cells import days_among
from ..grid import Table, listed, quoted
from ..sources.book import note_hidden_rows, read_sheets
from .blocks import find_blocks, holds_demand
from .columns import find_layout
from .context import Context
from .curves import Curves, gather
from .gaps import judge_gaps
from .records import read_records
from .timing import place_in_time


def read_curves(source: Source | bytes, context: Context) -> Curves:
    blocks = []
    for table in _sheets(source, context):
        note_hidden_rows(table, context.note)
        blocks += find_blocks(table, context.note)
    records = read_records([find_layout(block, context) for block in blocks], context)
    timing = place_in_time(records, context)
    curves = gather(records, timing, context)
    context.choices.require_all_met()
    judge_gaps(records, timing, context)
    return curves


def _sheets(source: Source | bytes, context: Context) -> list[Table]:
    """Several sheets are one table if they are named for days, or if the options say so."""
    options = context.options
    wanted = None if options.sheet == ALL_SHEETS else options.sheet
    tables = read_sheets(source, options.encoding, context.note, wanted=wanted, fits=holds_demand)
    if len(tables) == 1 or options.sheet == ALL_SHEETS:
        return tables
    names = [table.name for table in tables]
    days = days_among(names)
    if len(daily := [table for table, day in zip(tables, days, strict=True) if day]) < 2:
        raise InputError(
            f"has the sheets {', '.join(map(repr, names))}; choose one with --sheet, "
            f"or read them all with --sheet '{ALL_SHEETS}'"
        )
    context.left_out(
        [name for name, day in zip(names, days, strict=True) if not day], "no day's sheet"
    )
    return daily


def describe(curves: Curves, context: Context) -> str:
    layouts = list({id(record.layout): record.layout for record in curves.records}.values())
    first, block = layouts[0], layouts[0].block
    down, across = ("across", "down") if block.lines else ("down", "across")
    shape = [f"times {down}" + ", each ending its interval" * first.times_end]
    if first.series[0].day != "":
        shape.append(f"days {across}")
    if (
        len(sheets := dict.fromkeys(layout.block.table.name for layout in layouts)) > 1
        or block.table.name
    ):
        shape.append(f"{'sheets' if len(sheets) > 1 else 'sheet'} {quoted(sheets)}")
    if len(layouts) > len(sheets):
        shape.append(f"{len(layouts)} blocks")
    if first.keys:
        columns = [block.headings[key].text or key + 1 for key in first.keys]
        shape.append(f"activities under {quoted(columns)}")
        if amounts := {series.name: None for series in first.series if series.name}:
            shape.append(f"demand under {quoted(amounts)}")
    if timings := {
        block.headings[n].text: None for series in first.series for n in series.handling
    }:
        shape.append(f"handling time under {quoted(timings)}")
    lengths = sorted({end - start for start, end in curves.spans})
    ends = curves.spans[0][0], max(end for _, end in curves.spans)
    return (
        f"{'calls' if context.of_calls else 'people'} for {quoted(curves.names)}, "
        f"from {' to '.join(map(curves.calendar.label, ends))} "
        f"in intervals of {listed(map(duration_text, lengths), 3)} ({'; '.join(shape)})"
    )
