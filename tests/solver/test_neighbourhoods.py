import numpy as np

from shiftloom.heuristics.neighbourhood import in_turn


def test_visits_in_turn_leave_out_no_day_and_fall_where_people_are_wanted():
    day = np.zeros((3, 24), dtype=np.int64)
    day[1, 8:20] = 2
    wanted, random = np.tile(day, 30), np.random.default_rng(0)
    foci = [in_turn(wanted, turn, random) for turn in range(60)]
    assert all(wanted[focus.activity, focus.period] for focus in foci)
    assert {focus.period // 24 for focus in foci} == set(range(30))
