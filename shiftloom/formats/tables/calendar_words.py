"""The names of weekdays and months, in English and other languages."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from .grid import unaccented

# One language to a line. A word may be cut short; other short forms follow a slash.
_WEEKDAYS = (
    "monday tuesday wednesday/weds thursday friday saturday sunday",
    "montag dienstag mittwoch donnerstag freitag samstag/sonnabend sonntag/so",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunes martes miercoles jueves viernes sabado domingo",
    "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "segunda-feira terca-feira quarta-feira quinta-feira sexta-feira sabado domingo",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "mandag tisdag/tirsdag onsdag torsdag fredag lordag/lørdag sondag/søndag",
    "maanantai tiistai keskiviikko torstai perjantai lauantai sunnuntai",
    "poniedziałek/pn wtorek sroda czwartek piatek/pt sobota/sb niedziela/nd/ndz",
    "pondeli utery streda ctvrtek patek sobota nedele",
    "pazartesi/pzt salı/sali carsamba persembe cuma cumartesi/cmt pazar/paz",  # noqa: RUF001
    "понедельник/пн вторник среда четверг/чт пятница/пт суббота/сб воскресенье/вс",  # noqa: RUF001
    "月曜日/月 火曜日/火 水曜日/水 木曜日/木 金曜日/金 土曜日/土 日曜日/日",
    "星期一/周一 星期二/周二 星期三/周三 星期四/周四 星期五/周五 星期六/周六 星期日/周日/星期天",
)
_GROUPS = {
    r"week ?days?|werktags|wochentags|en semaine": range(5),
    r"week-? ?ends?|wochenende|fin de semana": range(5, 7),
    r"daily|every ?day|all week|any ?day|taglich": range(7),
}
WEEK_LABEL = re.compile(r"\b(?:week|wk|w|kw|woche|semaine|semana) ?\d+")
_MONTHS = (
    "january february march april may june july august september october november december",
    "januar februar marz/mrz april mai juni juli august september oktober november dezember",
    "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
    "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
    "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro",
    "januari februari maart/mrt april mei/maj juni juli augustus/augusti september oktober "
    "november december",
)


def weekday_of(cell: Any) -> int | None:
    """The weekday, from 0, of an English name or of its first three letters or more."""
    return _place(_WEEKDAYS[0], unaccented(cell), 3)


def weekdays_meant(cell: Any) -> set[int]:
    """Each weekday that the cell is in some language."""
    places = (_place(names, unaccented(cell), 2) for names in _WEEKDAYS)
    return {place for place in places if place is not None}


def weekday_numbers(cells: Iterable[Any]) -> dict[Any, int]:
    """The cells that are weekdays, in the one language that makes weekdays of the most."""
    words = {cell: unaccented(cell) for cell in cells if isinstance(cell, str)}
    readings = (
        {cell: n for cell, word in words.items() if (n := _place(names, word, 2)) is not None}
        for names in _WEEKDAYS
    )
    return max(readings, key=len)


def weekdays_in(cell: Any) -> list[int]:
    """Those of a range such as `Mon-Fri`, or of a word such as `weekends`; otherwise none."""
    text = unaccented(cell)
    for words, weekdays in _GROUPS.items():
        if re.fullmatch(rf"(?:{words})(?: only)?", text):
            return list(weekdays)
    ends = re.split(r" ?[-\u2013\u2014] ?| to ", text)
    if len(ends) != 2 or len(numbers := weekday_numbers(ends)) != 2:
        return []
    return weekdays_from(numbers[ends[0]], numbers[ends[1]])


def weekdays_from(first: int, last: int) -> list[int]:
    return [(first + n) % 7 for n in range((last - first) % 7 + 1)]


def month_of(word: str, in_english: bool = False) -> int | None:
    """The month, from 1."""
    places = (_place(names, unaccented(word), 3) for names in _MONTHS[: 1 if in_english else None])
    return next((place + 1 for place in places if place is not None), None)


def _place(names: str, word: str, shortest: int) -> int | None:
    return _forms(names, shortest).get(word.rstrip(".,:"))


@lru_cache
def _forms(names: str, shortest: int) -> dict[str, int]:
    """Each name, and each beginning that belongs to one name alone."""
    whole = {word: n for n, words in enumerate(names.split()) for word in words.split("/")}
    owners: dict[str, set[int]] = {}
    for word, place in whole.items():
        for length in range(shortest, len(word)):
            owners.setdefault(word[:length], set()).add(place)
    return {start: min(places) for start, places in owners.items() if len(places) == 1} | whole
