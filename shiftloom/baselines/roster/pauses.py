"""The rules on pauses, for the shift in one slot."""

from itertools import combinations

from ...model.clock import UNLIMITED
from ...rules.plain import PauseRule
from .clauses import Line, each
from .shift import ShiftLiterals


def add_pauses(shift: ShiftLiterals) -> None:
    symbols = range(shift.alphabet.activities, shift.alphabet.start)
    _add_order(shift, {symbol: _add_pause(shift, symbol) for symbol in symbols})


def _add_pause(shift: ShiftLiterals, symbol: int) -> Line:
    """Returns the literals that say where such a pause begins."""
    rules = {o: p for o in shift.types for p in o.plain.pauses if p.symbol == symbol}
    line = begins = shift.on[symbol]
    shift.add_runs(line, lambda own: rules[own].length if own in rules else (0, UNLIMITED))
    if any(pause.length[1] > 1 for pause in rules.values()):
        begins = Line((t, shift.clauses.variable()) for t in line)
        for t, now in line.items():
            shift.clauses.any_of(-now, line[t - 1], begins[t])
            shift.clauses.any_of(-begins[t], now)
    for t in line:
        shift.clauses.any_of(-begins[t], shift.work[t - 1])
    counts = {own: pause.count for own, pause in rules.items()}
    shift.add_total(list(begins.values()), counts, len(begins))
    for own, pause in rules.items():
        _add_pause_times(shift, pause, begins, shift.types[own])
    return begins


def _add_pause_times(shift: ShiftLiterals, pause: PauseRule, begins: Line, chosen: int) -> None:
    earliest, latest = pause.after_start
    for t, now in begins.items():
        if not pause.window[t]:
            shift.clauses.any_of(-chosen, -now)
        if earliest:
            shift.clauses.any_of(-chosen, -now, shift.started(t - earliest))
        shift.clauses.any_of(-chosen, -now, -shift.started(t - latest - 1))


def _add_order(shift: ShiftLiterals, beginnings: dict[int, Line]) -> None:
    """Each pause takes a place of its name in the order, and earlier places come earlier."""
    clauses, span = shift.clauses, len(shift.periods)
    for order, guard in shift.by_rule(lambda own: own.rules.pause_order):
        if order is None:
            continue
        symbols = [shift.alphabet.names.index(name) for name in order]
        places = [Line((t, clauses.variable()) for t in beginnings[s]) for s in symbols]
        for symbol, begins in beginnings.items():
            own = [line for s, line in zip(symbols, places, strict=True) if s == symbol]
            for t, now in begins.items():
                shift.clauses.any_of(-guard, -now, *(line[t] for line in own))
        for line in places:
            clauses.total(each(line.values()), most=1)
        # Time gone before the one, plus time left after the other, fits in the slot.
        for earlier, later in combinations(places, 2):
            gone = [(literal, t - shift.periods.start) for t, literal in earlier.items()]
            left = [(literal, shift.periods.stop - t) for t, literal in later.items()]
            clauses.total([*gone, *left], most=span)
