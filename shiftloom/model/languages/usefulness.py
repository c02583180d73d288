"""Checks on a grammar's nonterminals that need no activities."""

from collections.abc import Sequence

from .expressions import (
    Chain,
    Choice,
    Expression,
    Limited,
    Production,
    Repeat,
    Written,
    names_in,
)
from .parsing import error_at


def require_useful(productions: Sequence[Production]) -> None:
    """Refuse a nonterminal that no whole word can use. A family is judged as one symbol."""
    heads: dict[str, Written] = {}
    uses: dict[str, set[str]] = {}
    for head, body in productions:
        heads.setdefault(head.text, head)
        uses.setdefault(head.text, set()).update(n.text for n in names_in(body) if not n.quoted)
    _require_consistent_families(productions, heads)

    start = productions[0].head.text
    reached, pending = {start}, [start]
    while pending:
        new = uses.get(pending.pop(), set()) - reached
        reached |= new
        pending += new
    barren, before = set(heads), 0
    while len(barren) != before:
        before = len(barren)
        for head, body in reversed(productions):
            if head.text in barren and _can_finish(body, barren):
                barren.remove(head.text)
    if barren:
        # Some barren symbols only depend on others. The cause is one that leads back to itself.
        name, visited = min(barren), set()
        while name not in visited:
            visited.add(name)
            name = min(uses[name] & barren)
        cause = "each of its productions leads on for ever"
        raise error_at(heads[name].position, f"{name!r} is useless: {cause}")
    for name, head in heads.items():
        if name not in reached:
            raise error_at(head.position, f"{name!r} is useless: {start!r} never leads to it")


def _require_consistent_families(
    productions: Sequence[Production], heads: dict[str, Written]
) -> None:
    for head, body in productions:
        for name in (head, *names_in(body)):
            first = None if name.quoted else heads.get(name.text)
            if first is None and name.index:
                raise error_at(name.position, f"the family {name.text!r} is undefined")
            if first is not None and bool(first.index) != bool(name.index):
                cause = f"is a family, as in {name.text}<$a>" if first.index else "is not a family"
                raise error_at(name.position, f"{name.text!r} {cause}")


def _can_finish(expression: Expression, barren: set[str]) -> bool:
    match expression:
        case Written():
            return expression.quoted or expression.text not in barren
        case Chain(parts):
            return all(_can_finish(part, barren) for part in parts)
        case Choice(parts):
            return any(_can_finish(part, barren) for part in parts)
        case Repeat(part, least) if least:
            return _can_finish(part, barren)
        case Limited(part):
            return _can_finish(part, barren)
    return True
