"""Seeded random languages, each with a judge of its own that shares no code with the product.

A judge takes a word and the period at which it starts, and gives its cost or infinity.
"""

import random
import re
from functools import cache
from itertools import product
from math import inf

from shiftloom import Activity, Automaton, Grammar, Pattern, Pause, Problem, ShiftType, Transition
from tests.support.random_problems import random_activity, random_shift_type

# Names are single letters, so that a word is a string: two activities, a pause, and rest.
ACTIVITIES = "ab"


def random_pattern(rng, letters):
    def part(depth):
        shape = rng.choice(["letter", "chain", "chain", "choice", "repeat", "repeat"])
        if not depth or shape == "letter":
            return rng.choice([*letters, "$", "$"])
        if shape == "repeat":
            counts = ["*", "+", "?", "{2}", "{1,3}", "{2,}", "{,2}", "{0}", "{,4}"]
            return f"({part(depth - 1)}){rng.choice(counts)}"
        parts = [part(depth - 1) for _ in range(rng.randint(2, 3))]
        return " ".join(parts) if shape == "chain" else f"({' | '.join(parts)})"

    text = f"{part(3)} | ({part(2)}) $+"
    if "r" in letters:
        text = f"{rng.choice(['r*', 'r{1,3}', '(r r)*'])} ({text}) {rng.choice(['r*', 'r+'])}"
    expression = re.compile(text.replace(" ", "").replace("$", f"[{ACTIVITIES}]"))
    rest = "r" if "r" in letters else None
    return Pattern(text, rest=rest), lambda word, _: 0.0 if expression.fullmatch(word) else inf


def random_automaton(rng, letters):
    states = list(range(rng.randint(1, 4)))
    ring = [(state, (state + 1) % len(states)) for state in states]
    pairs = ring + [(rng.choice(states), rng.choice(states)) for _ in range(rng.randint(3, 8))]
    moves = [
        (source, rng.choice([*letters, "$"]), target, _window(rng), rng.choice([0, 0, 0.5, 2]))
        for source, target in pairs
    ]
    if "r" in letters:
        moves += [(state, "r", state, None, 0.25 * state) for state in states[:3]]
    accepting = rng.sample(states, rng.randint(1, len(states)))

    def cheapest(word, t, state=0):
        if not word:
            return 0.0 if state in accepting else inf
        return min(
            (
                cost + cheapest(word[1:], t + 1, target)
                for source, symbol, target, window, cost in moves
                if source == state and _reads(symbol, word[0]) and _inside(window, t)
            ),
            default=inf,
        )

    keys = ("source", "symbol", "target", "window", "cost")
    transitions = [Transition(**dict(zip(keys, move, strict=True))) for move in moves]
    rest = "r" if "r" in letters else None
    return Automaton(initial=0, accepting=accepting, transitions=transitions, rest=rest), cheapest


def random_grammar(rng, letters):
    """Empty, unit, cyclic, left-recursive and ambiguous productions all turn up."""
    heads = "STU"[: rng.randint(1, 3)]

    def limits(chance):
        drawn = {
            "length": (low := rng.randint(0, 3), low + rng.randint(0, 3)),
            "start": (rng.randint(0, 2), rng.randint(2, 5)),
            "end": (rng.randint(1, 4), rng.randint(4, 7)),
            "cost": rng.choice([0.25, 1, 3]),
        }
        return {key: value for key, value in drawn.items() if rng.random() < chance}

    def body(symbols, sizes):
        return [(rng.choice(symbols), limits(0.05)) for _ in range(rng.choice(sizes))]

    rules = [("S", [("S", {}), (rng.choice(heads), {})], limits(0.1))]
    for head in heads:
        rules.append((head, body([*letters, "$"], [0, 1, 1, 2]), limits(0.15)))
        rules.append((head, [("$", {})], limits(0.3)))
        rules.append(("S", [(head, {})], limits(0.3)))
        for _ in range(rng.randint(1, 2)):
            rules.append((head, body([*letters, *heads, *heads], [1, 2, 2, 3]), limits(0.15)))
    if "r" in letters:
        rules += [("S", [("r", {}), ("S", {})], limits(0.1)), ("S", [("S", {}), ("r", {})], {})]
    text = "\n".join(
        f"{head} -> "
        + " ".join(f"{name}[{_written(own)}]" if own else name for name, own in parts)
        + (f" : {_written(whole)}" if whole else "")
        for head, parts, whole in rules
    )
    return Grammar(text, rest="r" if "r" in letters else None), _grammar_judge(rules, heads)


def _grammar_judge(rules, heads):
    @cache
    def table(word, t):
        """Each head's cost of the word, relaxed until nothing improves."""
        costs, before = dict.fromkeys(heads, inf), None

        def symbol(name, low, high):
            if name not in heads:
                return 0.0 if high - low == 1 and _reads(name, word[low]) else inf
            return (costs if high - low == len(word) else table(word[low:high], t + low))[name]

        def chain(parts, low):
            if not parts:
                return 0.0 if low == len(word) else inf
            (name, own), best = parts[0], inf
            for high in range(low if parts[1:] else len(word), len(word) + 1):
                if (first := _toll(own, t + low, t + high) + symbol(name, low, high)) < inf:
                    best = min(best, first + chain(parts[1:], high))
            return best

        while costs != before:
            before = dict(costs)
            for head, parts, whole in rules:
                costs[head] = min(costs[head], _toll(whole, t, t + len(word)) + chain(parts, 0))
        return costs

    return lambda word, t: table(word, t)["S"]


MAKERS = {"pattern": random_pattern, "automaton": random_automaton, "grammar": random_grammar}


def bare_problem(language, periods=5, **rules):
    """The language with as few plain rules as there can be."""
    pauses = [Pause(name="p", count="any")]
    return Problem(
        period="1h",
        periods=periods,
        activities=[Activity(name=name, demand=1) for name in ACTIVITIES],
        shift_types=[ShiftType(name="any", pauses=pauses, language=language, **rules)],
    )


def possible_shifts(periods):
    """Every word that starts and ends with work, at every start."""
    for length in range(1, periods + 1):
        for word in map("".join, product(ACTIVITIES + "p", repeat=length)):
            if "p" not in (word[0], word[-1]):
                yield from ((word, start) for start in range(periods - length + 1))


def random_language_problem(seed, kind):
    """A language beside random plain rules and counters, on a horizon that may be cyclic."""
    rng = random.Random(seed)
    periods, whole_horizon = rng.randint(5, 6), seed % 3 == 1
    language, _ = MAKERS[kind](rng, "abpr" if whole_horizon else "abp")
    plain = random_shift_type(rng, "spelt", list(ACTIVITIES), periods)
    pause = plain.pauses[0].replace(name="p") if plain.pauses else Pause(name="p", count="any")
    if seed % 2:
        plain = ShiftType(name="spelt", work=(2, rng.randint(2, 4)), cost=0.5)
        pause = Pause(name="p", count="any")
    return Problem(
        period="1h",
        periods=periods,
        cyclic=seed % 3 == 2,
        staff=2,
        activities=[random_activity(rng, name, periods) for name in ACTIVITIES],
        shift_types=[plain.replace(pauses=[pause], pause_order=None, language=language)],
    )


def _window(rng):
    return (rng.randint(0, 2), rng.randint(2, 5)) if rng.random() < 0.25 else None


def _reads(symbol, letter):
    return letter in (ACTIVITIES if symbol == "$" else symbol)


def _inside(limits, value):
    return limits is None or limits[0] <= value <= limits[1]


def _toll(limits, start, end):
    values = {"length": end - start, "start": start, "end": end}
    fits = all(_inside(limits.get(key), value) for key, value in values.items())
    return limits.get("cost", 0.0) if fits else inf


def _written(limits):
    return ", ".join(
        f"cost {value}" if key == "cost" else f"{key} {value[0]}..{value[1]}"
        for key, value in limits.items()
    )
