import pytest

from shiftloom import InputError, Problem, Segment, Shift, check
from shiftloom.formats.benchmarks.tours_instance import is_tours_instance, tours_instance_fields


def instance(days=7, staff="7,0,4000"):
    """One task, wanted by no one except for one person, at least, at 06:00 on the second day."""
    rows = []
    for period in range(96 * days):
        day, quarter = divmod(period + 24, 96)
        times = "-".join(f"{q // 4 % 24:02}:{q % 4 * 15:02}" for q in (quarter, quarter + 1))
        rows.append(f"{day + 1},{times},1,{int(period == 96)},{int(period == 96)}")
    head = f"# Comment\nSECTION_HORIZON\n{days}\n\nSECTION_TASKS\n1\nSECTION_STAFF\n{staff}\n"
    return head + "SECTION_COVER\n" + "\r\n".join(rows)


def checked(*spans, people=("e7",)):
    """Spans are a day from 1, an hour of the clock and a length in hours."""
    text = instance(staff="\n".join(f"{name[1:]},0,4000" for name in people))
    starts = [(96 * (day - 1) + int(4 * hour) - 24, int(4 * length)) for day, hour, length in spans]
    shifts = [Shift([Segment("t1", t, t + n)], employee=e) for t, n in starts for e in people]
    return check(Problem(**tours_instance_fields(text)), shifts)


def test_the_cost_is_the_square_of_the_cover_above_max():
    assert is_tours_instance(instance())
    assert checked((2, 6, 6), people=("e1", "e2", "e3")).cost == 2**2 + 23 * 3**2


def test_shifts_start_in_the_windows():
    legal = [q for q in range(96) if checked((2, 6, 6), (5, q / 4, 6)).legal]
    assert legal == [0, *range(24, 41), *range(56, 73), *range(80, 96)]


@pytest.mark.parametrize(
    ("spans", "fault"),
    [
        ([], "the least is 1"),
        ([(2, 6, 5.75)], "the least is 6h"),
        ([(2, 6, 10.25)], "the most is 10h"),
        ([(2, 6, 10), (3, 6, 6)], None),
        ([(2, 6, 6), (3, 0, 6)], "rests 12h"),
        ([(2, 6, 6), (4, 0, 6), (4, 20, 6)], "starts 2 shifts on day 4"),
        ([(day, 6, 6) for day in range(1, 7)], "works 6 days in a row"),
    ],
)
def test_the_rules(spans, fault):
    messages = [violation.message for violation in checked(*spans).violations]
    assert [fault in message for message in messages] == [True] * bool(fault)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("HORIZON\n1", "HORIZON\n0", "line 3: expected a number from 1"),
        ("HORIZON\n1", "HORIZON\n1\n2", "line 4: SECTION_HORIZON holds just one number"),
        ("7,0,4000", "7,0", "line 8: expected an ID"),
        ("7,0,4000", "", "SECTION_STAFF: is missing or empty"),
        ("SECTION_STAFF", "SECTION_TASKS", "line 7: SECTION_TASKS is given twice"),
        ("SECTION_STAFF", "SECTION_PEOPLE", "line 7: expected one of"),
        ("1,06:00-06:15,1", "1,06:00-06:15,2", "line 10: .* lies outside"),
        ("1,06:15-06:30", "1,06:00-06:15", "line 11: .* repeats"),
        ("1,06:15-06:30", "1,06:20-06:30", "line 11: expected a row like"),
        ("2,05:45-06:00,1,0,0", "", "no row for task 1 on day 2 at 05:45"),
    ],
)
def test_faults_are_named_with_their_line(old, new, message):
    with pytest.raises(InputError, match=message):
        tours_instance_fields(instance(days=1).replace(old, new))
