"""Three days of a shop, small enough to total by hand."""

import datetime

from shiftloom import Activity, Employee, Pause, Problem, Segment, Shift, ShiftType, Task
from tests.support.planned import result_of


def small_shop(**fields):
    """One person is needed from 09:00 to 17:00 daily. P2's last shift runs past midnight."""
    problem = Problem(
        name="Shop",
        period="1h",
        activities=[
            Activity(name="till", demand=([0] * 9 + [1] * 8 + [0] * 7) * 3),
            Activity(name="floor", demand=0),
        ],
        shift_types=[ShiftType(name="day", pauses=[Pause(name="lunch", count="any")])],
        employees=[
            Employee(name="P1", wage=17.25, total_work=("10h", "20h")),
            Employee(name="P2", wage=12, total_work={"max": "8h"}),
            Employee(name="P3"),
        ],
        tasks=[Task(name="bank run", length="1h")],
        **{"date": datetime.date(2027, 3, 5), **fields},
    )
    runs = (
        ("P1", [("till", 9, 12), ("lunch", 12, 13), ("till", 13, 15), ("floor", 15, 17)]),
        ("P1", [("till", 57, 64), ("bank run", 64, 65)]),
        ("P2", [("floor", 46, 50)]),
    )
    shifts = [Shift([Segment(*run) for run in own], "day", name) for name, own in runs]
    return result_of(problem, shifts)
