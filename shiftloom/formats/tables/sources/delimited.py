"""CSV and TSV text, whatever separates its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from ....model.errors import InputError
from ..grid import Table, require_size, rows_of

_DELIMITERS = "\t;,|"


def text_table(text: str) -> Table:
    declared = re.match(r'"?sep=(.)"?\n', text)
    if declared:
        text = text[declared.end() - 1 :]
    delimiter = declared[1] if declared else _likely_delimiter(text[:200_000])
    require_size(text.count("\n"), text.count(delimiter))
    return Table(rows_of(_records(text, delimiter)), delimiter)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    # Without a last line to find, a quote left open would swallow the rest in silence.
    lines = io.StringIO(text + "\n\x1a")
    number, cells = 0, ["\x1a"]
    try:
        for cells in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            number += 1
            if not cells or not cells[-1].endswith("\x1a"):
                yield cells
    except (csv.Error, ValueError):
        raise InputError(
            "a cell is too long, or a quote is not closed", f"row {number + 1}"
        ) from None
    if cells != ["\x1a"]:
        raise InputError("a quote is not closed", f"row {number}")


def _likely_delimiter(sample: str) -> str:
    """The one that splits the most rows into one number of cells."""

    def agreement(delimiter: str) -> int:
        lines = re.sub(r'"[^"]*"', "x", sample).split("\n")
        widths = Counter(line.count(delimiter) for line in lines if delimiter in line)
        return max(widths.values(), default=0)

    return max(_DELIMITERS, key=agreement)
