"""A comparison's table, as cells and as CSV, Markdown and LaTeX."""

import re
from collections.abc import Sequence
from itertools import groupby

from . import latex
from .cells import csv_text
from .comparison import Comparison
from .measures import COUNTS, TIMED_PARTS, Row

LEGEND = (
    "Time is the geometric mean, shifted by 1 s, with misses counted at the limit. Gap is the mean "
    "final gap, and 100% for a run without a schedule or a bound. Integral is the mean primal "
    "integral, in seconds. Model size and nodes are means; master, checker and repair are shares "
    "of the time."
)
TEXT_COLUMNS = ("Class", "Method", "Notes")

_ALL = "(all)"
_KEYS = ("Class", "Method")
# The columns that stay together where a table is too wide for a page.
_COLUMN_GROUPS = (
    ("Solved", "Time (s)", "Gap", "Integral"),
    ("Notes",),
    tuple(name.title() for name in COUNTS),
    tuple(part.title() for part in TIMED_PARTS),
)

Cells = list[str]


def shown_table(rows: Sequence[Row]) -> tuple[Cells, list[list[Cells]]]:
    """The header, and the lines of each class. Columns that no method fills are left out."""
    lines = [_shown(row) for row in rows]
    header = [name for name in lines[0] if name in _KEYS or any(line[name] for line in lines)]
    blocks = groupby(zip(rows, lines, strict=True), lambda pair: pair[0].group)
    return header, [[[line[name] for name in header] for _, line in block] for _, block in blocks]


def _shown(row: Row) -> dict[str, str]:
    def figure(value: float | None, style: str) -> str:
        return "" if value is None else format(value, style)

    counted = ((row.unsupported, "unsupported"), (row.errors, "failed"))
    notes = ["WRONG BOUND"] * bool(row.contradictions)
    notes += [f"{count} {what}" for count, what in counted if count]
    return {
        "Class": _ALL if row.group is None else row.group,
        "Method": row.method,
        "Solved": f"{row.solved}/{row.runs}",
        "Time (s)": figure(row.seconds, ".2f"),
        "Gap": figure(row.gap, ".2%"),
        "Integral": figure(row.primal_integral, ".2f"),
        **{name.title(): figure(row.counts[name], ",.0f") for name in COUNTS[:4]},
        **{part.title(): figure(row.shares[part], ".0%") for part in TIMED_PARTS},
        "Notes": ", ".join(notes),
    }


def csv_table(comparison: Comparison) -> str:
    plain = ("method", "runs", "solved", "unsupported", "errors", "contradictions")
    plain_names = (*plain, "seconds", "gap", "primal_integral")
    header = ["class", *plain_names, *COUNTS, *(f"{part}_share" for part in TIMED_PARTS)]
    lines = (
        [
            _ALL if row.group is None else row.group,
            *(getattr(row, name) for name in plain_names),
            *row.counts.values(),
            *row.shares.values(),
        ]
        for row in comparison.rows
    )
    return csv_text(header, lines)


def markdown_table(comparison: Comparison) -> str:
    header, blocks = shown_table(comparison.rows)
    lines = [f"**{_markdown(warning)}.**\n" for warning in comparison.warnings()]
    lines.append(_markdown_row(header))
    lines.append("|" + "".join("---|" if name in TEXT_COLUMNS else "--:|" for name in header))
    lines += [_markdown_row(cells) for block in blocks for cells in block]
    lines += ["", LEGEND, ""]
    lines += [f"- {title}: {_markdown(text)}" for title, text in comparison.provenance()]
    return "\n".join(lines) + "\n"


def latex_table(comparison: Comparison) -> str:
    header, blocks = shown_table(comparison.rows)
    lines = [f"% {title}: {_one_line(text)}" for title, text in comparison.provenance()]
    lines += [f"% {LEGEND}", r"% Needs \usepackage{booktabs}."]
    for warning in comparison.warnings():
        lines.append(rf"\par\textbf{{{latex.escaped(_one_line(warning))}.}}\par")
    classes = [
        [dict(zip(header, map(_one_line, cells), strict=True)) for cells in block]
        for block in blocks
    ]
    groups = [[name for name in group if name in header] for group in _COLUMN_GROUPS]
    lines += latex.tabulars(classes, _KEYS, [group for group in groups if group], TEXT_COLUMNS)
    return "\n".join(lines) + "\n"


def _markdown_row(cells: Cells) -> str:
    return f"| {' | '.join(map(_markdown, cells))} |"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _markdown(text: str) -> str:
    # An underscore inside a word means nothing to Markdown.
    return re.sub(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", _one_line(text))
