"""The plain values of a staff list: names, ticks, money and hours."""

import datetime
import re
import unicodedata
from collections.abc import Iterable
from typing import Any

from ....model.clock import duration_seconds
from ....model.errors import InputError
from ..grid import folded, name_in, unaccented
from ..number_cells import is_number, read_amount, rough_value
from ..words import Vocabulary

_YES = {"yes", "y", "true", "x", "ok", "ja", "j", "oui", "si", "sim", *"✓✔✅☑☒●•√"}
_NO = {"no", "n", "false", "nein", "non", "nee", "nao", "n/a", "none", *"-\u2013\u2014✗✘❌☐"}
_OFF = Vocabulary(
    "off|day off|unavailable|not available|na|leave|al|holiday|vacation|pto|sick|rest|rdo|closed"
    "|frei|urlaub|repos|conge|libre|riposo|vrij"
)
_ALL = Vocabulary(
    "all|any|any ?time|all day|all week|always|available|open|flexible|fully flexible|alle|immer"
)
_PER_HOUR = re.compile(r"(?:/|per |an? )\s*(?:hour|hr|h|std|stunde|heure|hora)\.?$|p/?h$|[,.]-$")
_CURRENCY = re.compile(
    r"^(?:[a-z]{3}|kr\.?|r|[a-z]{1,2}(?=\$))(?![a-z])|(?<![a-z])(?:[a-z]{3}|kr\.?|zł|kč)$"
)
_NO_CURRENCY = ("day", "min")


def tick(cell: Any) -> bool | None:
    """Yes or no, where the cell is one. A number above 0, such as a level of skill, is a yes."""
    word = unaccented(name_in(cell)).replace("\ufe0f", "")
    if is_number(cell):
        return rough_value(cell) > 0
    if word in _YES or says_all(cell):
        return True
    return False if word in _NO or _OFF.is_all_of(cell) else None


def says_all(cell: Any) -> bool:
    return _ALL.is_all_of(cell)


def says_nothing(cell: Any) -> bool:
    return cell == "" or folded(cell) in ("-", "\u2013", "\u2014", "n/a", "none")


def yes_or_no(cell: Any) -> bool:
    if (answer := tick(cell)) is None:
        raise InputError(f"must be yes or no, not {str(cell)!r:.60}")
    return answer


def person_name(cells: Iterable[Any]) -> str:
    if (name := " ".join(filter(None, map(name_in, cells)))) and not any(map(str.isalnum, name)):
        raise InputError(f"{name!r:.60} is not a name")
    if not name:
        raise InputError("is required")
    return name


def without_currency(cell: Any) -> tuple[Any, str]:
    """An amount of money by the hour, as a number and the sign or code that it had."""
    if not isinstance(cell, str):
        return cell, ""
    text = _PER_HOUR.sub("", folded(cell)).strip()
    code = "".join(code for code in _CURRENCY.findall(text) if code not in _NO_CURRENCY)
    signs = "".join(letter for letter in text if unicodedata.category(letter) == "Sc")
    number = text.strip(f"{signs}{code} ")
    return (number, signs or code.upper()) if is_number(number) else (cell, "")


def hours_in_seconds(cell: Any, mark: str | None) -> float:
    """A number of hours, `37:30`, or a duration with its unit."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::00)?", str(cell)):
        return int(match[1]) * 3600 + int(match[2]) * 60
    if isinstance(cell, str) and not is_number(cell):
        return duration_seconds(cell.replace(",", "."))
    return read_amount(cell, mark) * 3600


def seconds_text(seconds: float) -> str:
    whole = round(seconds)
    return f"{whole // 3600}h" if whole % 3600 == 0 else f"{whole / 60:.10g}min"


def spelt(word: str, known: Iterable[str]) -> str | None:
    """The known name that the word stands for, whatever its case or Unicode form."""
    matches = {name for name in known if folded(name) == folded(word)}
    return word if word in matches else matches.pop() if len(matches) == 1 else None


def items_of(cell: Any, known: list[str]) -> list[str]:
    """The names in a list. A known name may itself hold a comma or a slash."""
    if isinstance(cell, float) and not cell.is_integer():
        raise InputError(f"{cell} was taken for a number; separate the items with semicolons")
    items = [cell if isinstance(cell, str) else name_in(cell)]
    for separator in (r"[;\n]", ",", r"[/|+&]| and "):
        parts = ([item] if spelt(item, known) else re.split(separator, item) for item in items)
        items = [name_in(part) for some in parts for part in some if part.strip()]
    words = [item.split() for item in items]
    return [
        name
        for item, some in zip(items, words, strict=True)
        for name in (
            some if not spelt(item, known) and all(spelt(w, known) for w in some) else [item]
        )
    ]
