"""One schedule, spelt as a word, set down for any kind of segment, person and horizon.

In a word each letter is an hour: `a` on the till, `X` on `job`, which is an activity or a task,
`-` a break, `=` lunch, and `.` off duty. The problem's hard demand allows no other schedule, so
`solve` finds one just if this one is legal.
"""

import re
from typing import NamedTuple

from shiftloom import Problem, Replan, Shift
from tests.support.brute_force import spelt

NAMES = {"a": "till", "X": "job", "-": "break", "=": "lunch"}


class Horizon(NamedTuple):
    """The word begins at `period`, which is `hour` o'clock. Its third hour falls on `day`."""

    fields: dict
    period: int
    hour: int
    day: str


HORIZONS = {
    "one day": Horizon({"periods": 12, "start": "06:00"}, 2, 8, "Mon"),
    "a later day": Horizon({"periods": 72}, 32, 8, "Tue"),
    "over midnight": Horizon(
        {"periods": 72, "start": "05:00", "day_start": "00:00"}, 17, 22, "Tue"
    ),
    "round a cycle": Horizon({"periods": 72, "cyclic": True}, 70, 22, "Mon"),
    "round a cycle's split day": Horizon(
        {"periods": 72, "cyclic": True, "start": "11:00", "day_start": "00:00"}, 70, 9, "Mon"
    ),
}
SEGMENTS = ("activity", "task")
PEOPLE = ("anonymous", "one shift", "contract", "pieces", "pinned")


def staged(word, part, rule, segment, person, horizon):
    """The problem and the schedule; or None if the rule does not exist for such a one.

    `rule` holds the fields of that `part` of the problem. In them, `"+3"` is the time of day
    three hours into the word, `"@3"` its period, and `"that day"` the horizon's `day`.
    """
    fields, first, hour, day = HORIZONS[horizon]
    periods, runs = fields["periods"], list(re.finditer(r"[^.]+", word))
    in_contract = part == "contract" or len(runs) > 1
    if (
        (part in SEGMENTS and part != segment)
        or (part in ("person", "contract") and person == "anonymous")
        or (in_contract and person in ("one shift", "pieces"))
        or first + len(word) > periods * (1 + fields.get("cyclic", False))
    ):
        return None

    def resolved(value):
        if isinstance(value, dict):
            return {key: resolved(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [resolved(item) for item in value]
        if isinstance(value, str) and value[0] in "+@":
            hours = int(value[1:])
            return f"{(hour + hours) % 24:02}:00" if value[0] == "+" else (first + hours) % periods
        return day if value == "that day" else value

    def own(*parts):
        return resolved(rule) if part in parts else {}

    def activity(letter):
        cover = [0] * periods
        for place in (place for place, each in enumerate(word) if each == letter):
            cover[(first + place) % periods] = 1
        hard = dict.fromkeys(("demand", "min_cover", "max_cover"), cover)
        return {"name": NAMES[letter], "cost": 0, **hard}

    name = None if person == "anonymous" else "P1"
    shifts = [
        Shift(
            spelt([NAMES[c] for c in run[0]], (first + run.start()) % periods).segments, "a", name
        )
        for run in runs
    ]
    pauses = [
        {"name": NAMES[letter], "count": 1, "length": word.count(letter)} | own(NAMES[letter])
        for letter in "-="
        if letter in word
    ]
    problem = {"period": "1h", "weekday": "Mon", "staff": len(shifts), **fields, **own("problem")}
    problem["shift_types"] = [{"name": "a", "length": (1, 8), "pauses": pauses} | own("type")]
    problem["activities"], job = [activity("a")], (first + word.index("X")) % periods
    if segment == "activity":
        problem["activities"].append(activity("X") | own("activity"))
    else:
        window = job, job + word.count("X")
        problem["tasks"] = [
            {"name": "job", "length": word.count("X"), "window": window, "skill": "job"}
            | own("task")
        ]
    if name:
        terms = {
            "one shift": {"shifts": (0, 1)},
            "contract": {"total_work": (0, 40)},
            "pieces": {"pieces": [(shift.start, shift.end) for shift in shifts]},
        }
        problem["employees"] = [{"name": name} | terms.get(person, {}) | own("person", "contract")]
    if person == "pinned":
        problem["replan"] = Replan(pinned=shifts)
    return Problem(**problem), shifts
