"""Numbers in cells, with either decimal mark and with or without grouping."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from ...model.errors import InputError
from .grid import require_saved

_EITHER_WAY = re.compile(r"\+?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d{1,3})?"
    )
    for mark, other in (".,", ",.")
}


def is_number(cell: Any) -> bool:
    return type(cell) in (int, float) or (isinstance(cell, str) and bool(_marks(cell)))


def decimal_mark(cells: Iterable[Any], delimiter: str | None) -> str | None:
    """The mark that a table's own cells show it to use; None if they show none, or both."""
    texts = [cell for cell in cells if isinstance(cell, str)]
    shown = {marks[0] for text in texts if len(marks := _marks(text)) == 1}
    if not shown and delimiter == "," and not any("," in text for text in texts):
        return "."
    return shown.pop() if len(shown) == 1 else None


def read_amount(cell: Any, mark: str | None) -> float:
    """A number of 0 or more."""
    require_saved(cell)
    if not is_number(cell) or cell != cell:
        raise InputError(f"{str(cell)!r:.60} is not a number")
    value = _text_value(cell, mark) if isinstance(cell, str) else cell
    if value < 0:
        raise InputError(f"{cell} is negative")
    if value > 1e15:
        raise InputError(f"{cell!s:.60} is too large")
    return float(value)


def rough_value(cell: Any) -> float:
    """The size of a cell, for judging what its column holds. What is no number counts as 0."""
    try:
        return read_amount(cell, _marks(cell)[0] if isinstance(cell, str) else None)
    except (InputError, IndexError):
        return 0.0


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("\u2212", "-").removeprefix("'")


@lru_cache(maxsize=65536)
def _marks(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    return [
        mark for mark, form in _FORMS.items() if len(text) < 60 and form.fullmatch(_plain(text))
    ]


def _text_value(cell: str, mark: str | None) -> float:
    text, marks = _plain(cell), _marks(cell)
    if mark is None and _EITHER_WAY.fullmatch(text):
        raise InputError(
            f"{cell!r} may have a decimal mark or a thousands mark; "
            "say which is the decimal one with --decimal"
        )
    if mark is not None and mark not in marks:
        raise InputError(f"{cell!r} is not a number with the decimal mark {mark!r}")
    mark = mark or marks[0]
    return float(re.sub(rf"[^\d{mark}eE+-]", "", text).replace(",", "."))
