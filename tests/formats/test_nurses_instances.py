"""Files of the `nurses` family, read into the general rules."""

import re

import pytest

from shiftloom import InputError, Segment, Shift, check, load_problem

WEEK = """# A made-up week
SECTION_HORIZON
7
SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
A,E=2|L=7,2200,1400,4,2,2,0
B,E=7|L=0,2400,0,5,1,1,1
SECTION_DAYS_OFF
B,3
SECTION_SHIFT_ON_REQUESTS
A,0,L,2
SECTION_SHIFT_OFF_REQUESTS
A,1,E,3
SECTION_COVER
0,E,1,100,1
1,L,2,50,1
2,L,0,100,7
"""


def loaded(tmp_path, text=WEEK):
    (path := tmp_path / "Instance.txt").write_text(text)
    return load_problem(path)


def judged(tmp_path, **rows):
    shifts = [
        Shift([Segment(own, day, day + 1)], own, name)
        for name, row in rows.items()
        for day, own in enumerate(row)
        if own != "."
    ]
    return check(loaded(tmp_path), shifts)


def test_the_cost_is_cover_and_requests(tmp_path):
    checked = judged(tmp_path, A="EEL")
    assert checked.legal
    assert checked.cost == pytest.approx(2 * 50 + 7 + 2 + 3)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"A": "ELE"}, "may not follow L"),
        ({"A": "EEE"}, "3 shifts (E) in all; the most is 2"),
        ({"A": "EL"}, "18h in all; the least is 23h20"),
        ({"A": "LLLL"}, "40h in all; the most is 36h40"),
        ({"A": "EE..L"}, "1 day in a row from Fri; the least is 2"),
        ({"A": "E.LL"}, "1 day off in a row from Tue; the least is 2"),
        ({"A": "EE....L"}, "1 weekend in all; the most is 0"),
        ({"A": "EEL", "B": "L"}, "B may not work L"),
        ({"A": "EEL", "B": "...E"}, "B is not available"),
    ],
)
def test_each_hard_rule(tmp_path, rows, message):
    (violation,) = judged(tmp_path, **rows).violations
    assert message in violation.message


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("L,600,E", "L,600,X", "line 6: 'X' is unknown"),
        ("B,3", "B,7", "line 11: day 7 lies outside the horizon"),
        ("A,0,L,2", "C,0,L,2", "line 13: 'C' is unknown"),
        ("A,1,E,3", "A,1,E", "line 15: expected a row like"),
        ("2,L,0", "1,L,0", "line 19: 1,L,0,100,7 repeats"),
        ("2200", "lots", "line 8: 'lots' is not a whole number"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, right, wrong, message):
    with pytest.raises(InputError, match=re.escape(f"Instance.txt: {message}")):
        loaded(tmp_path, WEEK.replace(right, wrong))
