import re
from dataclasses import replace

import pytest

from shiftloom import InputError, Result, Segment, Shift, Task, write_report
from shiftloom.report.view import View
from tests.report.conftest import pages_of
from tests.support.planned import AWKWARD_NAMES, awkward_result, busy_result, result_of


def test_bars_stand_under_their_times_on_the_axis(opened):
    result = busy_result(5, activities=2)
    page = opened(result)
    start, end = View(result.problem, result.shifts).busy_span()
    track = page.locator(".track").first.bounding_box()

    def left_of(period):
        return pytest.approx(
            track["x"] + track["width"] * (period - start) / (end - start), abs=1.5
        )

    parts = [part for shift in result.shifts for part in shift.segments]
    for part, bar in zip(parts, page.locator(".track i").all(), strict=True):
        box = bar.bounding_box()
        assert (box["x"], box["x"] + box["width"]) == (left_of(part.start), left_of(part.end))
    for axis in (".timeline .axis", ".cover .axis"):
        assert page.locator(axis).first.get_by_text("14:00").bounding_box()["x"] == left_of(56)
    assert page.locator(".costs tbody tr").last.inner_text().split()[-1] == f"{result.cost:g}"
    assert page.locator(".history path.cost, .history path.bound").count() == 2


def test_200_shifts_stay_readable_without_colour_and_print_on_a_few_pages(opened):
    result = busy_result(200)
    page = opened(result)
    assert page.locator(".track").count() == 200
    labels = page.locator(".track i:not(.pause)").evaluate_all(
        "bars => bars.map(bar => [bar.innerText, bar.scrollWidth <= bar.clientWidth])"
    )
    assert all(text and fits for text, fits in labels)
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert (
        page.locator(".plot u").count() == len(View(result.problem, result.shifts).shortages()) > 0
    )
    assert 5 <= pages_of(page) <= 10


def test_names_stay_text(opened):
    page = opened(replace(awkward_result(), notes=("<img src=x>",), method="<b>"))
    assert page.locator("script, img").count() == 0
    assert page.title() == page.inner_text("h1") == AWKWARD_NAMES[0]
    assert page.locator("td.who bdi").all_inner_texts() == AWKWARD_NAMES
    assert page.locator("figcaption b").all_inner_texts() == AWKWARD_NAMES


def test_named_staff_get_a_roster_and_each_day_a_timeline(opened):
    page = opened(busy_result(14, activities=2, days=7, named=True))
    assert page.locator(".roster tbody td:first-child").all_inner_texts() == ["e1", "e2"]
    assert page.locator(".timeline th.who").all_inner_texts()[::6] == ["Mon 1 Mar", "Sun 7 Mar"]


def test_a_wrapped_shift_is_drawn_at_both_ends_and_tasks_are_shown():
    tasks = [Task(name=name, length=2, miss_cost=5) for name in ("count", "clean")]
    problem = busy_result(1).problem.replace(cyclic=True, tasks=tasks)
    parts = Segment("count", 88, 90), Segment("lunch", 90, 92), Segment("desk 1", 92, 100)
    result = result_of(problem, [Shift(parts)])
    spans = [piece[1:] for piece in View(problem, result.shifts).pieces(result.shifts[0])]
    assert spans == [(88, 90), (90, 92), (92, 96), (0, 4)]
    assert 'title="count 22:00-22:30"' in result._repr_html_()
    assert "<td>count</td><td>22:00-22:30</td><td>shift 1</td>" in result._repr_html_()
    assert re.search(r"Tasks missed</h3><ul[^>]*><li>clean</li></ul>", result._repr_html_())


def test_an_edited_result_is_not_called_optimal():
    result = replace(busy_result(3), status="optimal")
    assert ">optimal<" in result._repr_html_()
    edited = replace(result, shifts=result.shifts[1:])._repr_html_()
    assert ">optimal<" not in edited
    assert "does not agree with its problem" in edited


def test_results_with_nothing_to_draw_still_display(tmp_path):
    problem = busy_result(1).problem
    assert "No schedule obeys" in Result("infeasible", None, None, 0, problem=problem)._repr_html_()
    free = busy_result(0).problem
    assert "costs less" in Result("optimal", 0, 0, 0, problem=free)._repr_html_()
    assert Result("unknown", None, None, 0)._repr_html_() is None
    with pytest.raises(InputError, match="needs the result's problem"):
        write_report(Result("unknown", None, None, 0), tmp_path / "report.html")


def test_a_large_week_starts_with_its_days_and_counts_its_shifts_on_a_few_pages(opened):
    result = busy_result(700, activities=2, days=7)
    page = opened(result)
    assert page.locator("h2").all_inner_texts()[:2] == ["By day", "Number of shifts"]
    assert page.locator(".counts tr").last.inner_text().split() == ["Total", *["100"] * 7, "700"]
    assert pages_of(page) <= 4


def test_equal_shifts_of_a_large_plan_share_a_row():
    few = busy_result(2)
    page = result_of(few.problem, few.shifts * 30)._repr_html_()
    assert page.count('class="track"') == page.count("<strong>30× </strong>") == 2
