import io

from rich.console import Console

from shiftloom import Segment, Shift
from shiftloom.report.terminal import print_chart
from shiftloom.report.view import View
from tests.report.small_shop import small_shop
from tests.support.planned import awkward_result, busy_result


def chart(problem, shifts, width, most=None, **options):
    console = Console(file=io.StringIO(), width=width, _environ={}, **options)
    print_chart(console, View(problem, shifts), most)
    return console.file.getvalue()


def test_the_chart_has_a_letter_for_each_period():
    parts = Segment("desk 1", 36, 44), Segment("lunch", 44, 46), Segment("desk 2", 46, 56)
    assert chart(busy_result(0, 2).problem, (Shift(parts, "day"),), 45).splitlines() == [
        "                  09:00       12:00",
        "1 day 09:00-14:00 11111111..2222222222",
        "1 desk 1   2 desk 2   . lunch",
    ]


def test_a_narrow_chart_fits_and_hides_no_pause():
    result = busy_result(30)
    lines = chart(result.problem, result.shifts, 50, most=20).splitlines()
    assert all(len(line) <= 50 and "." in line for line in lines[1:21])
    assert lines[21] == "and 10 more shifts"


def test_a_terminal_gets_colour_and_names_are_not_markup():
    result = awkward_result()
    text = chart(result.problem, result.shifts, 90, force_terminal=True, color_system="truecolor")
    assert "48;2;0;114;178" in text
    assert "[red]x[/red]" in text


def test_a_large_plan_starts_with_its_days_and_counts_equal_shifts():
    few = busy_result(2, days=2)
    lines = chart(few.problem, few.shifts * 25, 90).splitlines()
    assert [line.split()[:4] for line in lines[:2]] == [
        ["Day", "Shifts", "Hours", "Needed"],
        ["Mon", "1", "Mar", "25"],
    ]
    assert [line.split()[:3] for line in lines if "×" in line] == [
        ["1", "25×", "day"],
        ["2", "25×", "day"],
    ]


def test_a_task_is_named_with_its_time_and_its_person():
    shop = small_shop()
    assert "* bank run: Sun 7 Mar, 16:00-17:00, P1" in chart(shop.problem, shop.shifts, 90)
