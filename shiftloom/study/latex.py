"""A wide table as LaTeX tabulars that each fit the page, with no package but booktabs.

Widths are in em, and are upper estimates for the default font.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

Line = Mapping[str, str]

_PAGE = 36.0  # the text of an article at 10, 11 or 12 pt is a little wider, in em of \small
_GAP = 0.8  # between two columns
_WIDEST_TEXT = 14.0
_LETTER_WIDTHS = (
    (" .,:;!'()[]-Ifijlrst", 0.4),
    ('0123456789"/_acegovxyz', 0.53),
    ("bdhknpqu", 0.56),
    ("mw%", 0.84),
    ("ABCDEFGHJKLNOPQRSTUVXYZ#$&*+<=>|", 0.79),
)
_WIDEST_LETTER = 1.03
_ESCAPES = {
    **{mark: f"\\{mark}" for mark in "&%$#_{}"},
    **{mark: f"{{{mark}}}" for mark in "[*"},  # a line break would take these for its options
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
}


def escaped(text: str) -> str:
    return "".join(_ESCAPES.get(mark, mark) for mark in text)


def tabulars(
    blocks: Sequence[Sequence[Line]],
    keys: tuple[str, str],
    groups: Sequence[Sequence[str]],
    texts: Collection[str],
) -> Iterator[str]:
    """Each has the columns `keys`, and as many whole `groups` of columns as fit.

    The columns in `texts` are set flush left, and wrap where they must.
    """
    widths = {
        name: max(_width(name), *(_width(line[name]) for block in blocks for line in block))
        for name in blocks[0][0]
    }
    widths |= {name: min(widths[name], _WIDEST_TEXT) for name in texts if name in widths}

    def span(names: Sequence[str]) -> float:
        return sum(widths[name] + _GAP for name in names)

    # The first key wraps before the second does, but keeps a third of their room.
    room, (first, second) = _PAGE - max(map(span, groups)) - _GAP, keys
    widths[first] = min(widths[first], max(room - widths[second], room / 3))
    widths[second] = min(widths[second], room - widths[first])

    parts = [[*groups[0]]]
    for group in groups[1:]:
        if span([*keys, *parts[-1], *group]) - _GAP > _PAGE:
            parts.append([])
        parts[-1] += group

    yield rf"\begingroup\small\setlength{{\tabcolsep}}{{{_GAP / 2}em}}"
    for part in parts:
        columns = {name: widths[name] for name in (*keys, *part)}
        alignment = "".join("l" if name in texts else "r" for name in columns)
        yield rf"\par\medskip\noindent\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
        yield from (r"\toprule", _row({name: name for name in columns}, columns))
        for block in blocks:
            if rows := [_row(line, columns) for line in block if any(line[n] for n in part)]:
                yield from (r"\midrule", *rows)
        yield from (r"\bottomrule", r"\end{tabular}")
    yield r"\par\endgroup"


def _row(line: Line, columns: Mapping[str, float]) -> str:
    return " & ".join(_cell(line[name], width) for name, width in columns.items()) + r" \\"


def _cell(text: str, width: float) -> str:
    if _width(text) <= width:
        return escaped(text)
    # A line breaks after a separator, and inside a word only if that is too long by itself.
    words = re.split(r"(?<=[ :_/.-])", text)
    pieces = (piece for word in words for piece in ([word] if _width(word) <= width else word))
    wrapped = r"\allowbreak{}".join(map(escaped, pieces))
    return rf"\parbox[t]{{{width:.2f}em}}{{\raggedright {wrapped}\strut}}"


def _width(text: str) -> float:
    return sum(
        next((width for marks, width in _LETTER_WIDTHS if mark in marks), _WIDEST_LETTER)
        for mark in text
    )
