"""The words of a heading, and the options that choose, rename and leave out what it heads."""

import re
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from ...model.errors import InputError, suggestion
from .grid import folded, name_in, unaccented

_TOTALS = (
    "total|totals|subtotal|subtotals|sum|overall|gesamt|summe|insgesamt|zwischensumme|totaal|totale"
    "|totales|totaux|totalt|somme|suma|summa|soma|razem|celkem|yhteensa|toplam|итого|всего|合計|合计"
)


@lru_cache(maxsize=4096, typed=True)
def words_of(cell: Any) -> str:
    """A heading as plain words: `AvgHandleTime_(s)` is `avg handle time s`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b|AHT\b)", " ", str(cell)[:200])
    return " ".join(re.findall(r"[^\W_]+|[%#$£€]", unaccented(spaced)))


def bare_words(cell: Any) -> str:
    """The same, without a unit or a remark in brackets."""
    return words_of(re.sub(r"[(\[].*?[)\]]", " ", str(cell)[:200]))


class Vocabulary:
    """Phrases between bars, which may be regular expressions."""

    def __init__(self, phrases: str) -> None:
        self._pattern = re.compile(rf"(?<!\S)(?:{phrases})(?!\S)")

    def is_all_of(self, cell: Any) -> bool:
        return bool(self._pattern.fullmatch(bare_words(cell)))

    def is_in(self, cell: Any) -> bool:
        return bool(self._pattern.search(words_of(cell)))

    def without(self, words: str) -> str:
        return " ".join(self._pattern.sub("", words).split())


TOTAL = Vocabulary(rf"{_TOTALS}|gesamt\w+|tages(?:summe|gesamt)")


def likely_meant(word: str, known: Iterable[str], likeness: float = 0.75) -> str | None:
    """The known name that a word looks like a slip for. `till 3` is no slip for `till 2`."""

    def letters(name: str) -> str:
        return re.sub(r"\d+|(?<= )\w$", "", folded(name))

    names = {folded(name): name for name in known if letters(name) != letters(word)}
    near = get_close_matches(folded(word), names, n=1, cutoff=likeness)
    return names[near[0]] if near else None


class Choices:
    """The user's word on the names in a table. A name that matches nothing is an error."""

    def __init__(
        self,
        chosen: Iterable[str] = (),
        left_out: Iterable[str] = (),
        renamed: Mapping[str, str] | None = None,
    ) -> None:
        self._chosen, self._left_out = set(map(folded, chosen)), set(map(folded, left_out))
        self._renamed = {folded(old): new for old, new in (renamed or {}).items()}
        self._seen: dict[str, str] = {}
        self._former: dict[str, set[str]] = {}

    def name(self, cell: Any) -> str:
        """What a heading or an activity is to be called."""
        self._seen.setdefault(folded(cell), name_in(cell))
        self._former.setdefault(folded(new := self.renamed(cell)), set()).add(folded(cell))
        return new

    def renamed(self, cell: Any) -> str:
        """The same, for a cell that may turn out to be neither."""
        return self._renamed.get(folded(cell), name_in(cell))

    def chooses(self, name: str) -> bool:
        return bool(self._spellings(name) & self._chosen)

    def leaves_out(self, name: str) -> bool:
        return bool(self._spellings(name) & self._left_out)

    def require_all_met(self) -> None:
        known = self._seen.keys() | self._former.keys()
        for name in sorted((self._chosen | self._left_out | self._renamed.keys()) - known):
            hint = suggestion(name, filter(None, self._seen.values()))
            raise InputError(f"has nothing called {name!r} to choose, rename or leave out; {hint}")

    def _spellings(self, name: str) -> set[str]:
        return {folded(name), *self._former.get(folded(name), ())}
