"""Seeded rules in Python: step rules that read a segment in every way, and functions of a shift."""

import copy
import dataclasses
import random
import zlib

from shiftloom import Segment, StepRule


class Later:
    """A state that keeps its segment, and reads it only at the next step."""

    def __init__(self, segment):
        self.segment = segment

    def __hash__(self):
        return 0

    def __eq__(self, other):
        return isinstance(other, Later) and self.segment == other.segment


READINGS = {
    "nothing": lambda state, s: None,
    "activity": lambda state, s: s.activity,
    "length": lambda state, s: s.length,
    "start": lambda state, s: s.start % 3,
    "end": lambda state, s: (s.activity, s.end),
    "the clock for one activity": lambda state, s: s.start if s.activity == "till" else s.length,
    "the clock for one length": lambda state, s: s.length == 2 and s.end % 2,
    "the clock in one state": lambda state, s: s.start if state == 1 else s.activity[0],
    "its text": lambda state, s: repr(s).partition("(")[2],
    "its fields": lambda state, s: dataclasses.astuple(s),
    "a copy": lambda state, s: copy.copy(s).start,
    "equality": lambda state, s: Segment("till", 1, 2) == s,
    "a match": lambda state, s: getattr(s, type(s).__match_args__[2]) % 2,
}


def noise(*values):
    """A number below 2**32 that is the same in every process."""
    return zlib.crc32(repr(values).encode()) * 2654435761 % 2**32 >> 8


def random_step_rule(seed):
    rng = random.Random(seed)
    styles = [*READINGS, "whole history", "kept segment", "refuses all"]
    style, states = styles[seed % len(styles)], rng.randint(1, 4)
    read, priced_by = READINGS.get(style), rng.choice(list(READINGS.values()))

    def step(state, segment):
        if style == "refuses all":
            return None
        if style == "whole history":
            return (*state, segment) if state else (segment,)
        if style == "kept segment":
            return None if state and noise(seed, state.segment.end) % 3 == 0 else Later(segment)
        drawn = noise(seed, state, read(state, segment))
        return None if drawn % 7 == 0 else drawn // 7 % states

    def told(state):
        if isinstance(state, Later):
            return dataclasses.astuple(state.segment)
        return tuple(map(dataclasses.astuple, state)) if isinstance(state, tuple) else state

    parts = {
        "accept": lambda state: noise(seed, told(state)) % 4 > 0,
        "cost": lambda state, s: noise(seed, told(state), priced_by(state, s)) % 3 * 0.37,
        "end_cost": lambda state: noise(told(state), seed) % 4 * 0.5,
    }
    chosen = {key: part for key, part in parts.items() if rng.random() < 0.5}
    return StepRule(name=style, initial=0, step=step, **chosen)


def with_functions(problem, seed, whole=False):
    """Any problem with step rules and, with `whole`, perhaps a hash as `accept` or `extra_cost`."""
    rng, types = random.Random(seed), []
    for number, rules in enumerate(problem.shift_types):
        steps = [
            random_step_rule(seed + 5 * number + 101 * n) for n in range(rng.choice([1, 1, 2]))
        ]
        hashes = {
            "accept": lambda shift: noise(seed, shift) % 4 > 0,
            "extra_cost": lambda shift: noise(shift, seed) % 5 * 0.73,
        }
        chosen = {key: one for key, one in hashes.items() if whole and rng.random() < 0.5}
        types.append(rules.replace(step_rules=steps, **chosen))
    return problem.replace(shift_types=types)
