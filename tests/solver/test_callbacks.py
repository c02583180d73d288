import itertools
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from shiftloom import (
    Activity,
    InputError,
    Pause,
    Problem,
    Segment,
    Shift,
    ShiftType,
    UnsupportedError,
    check,
    save_problem,
    solve,
)
from shiftloom.search.options import PARTS
from shiftloom.solver.methods import METHODS, Method

# Two shifts of three hours' work round a break. With starts at 0 and 1 they cover the demand
# exactly, so the optimum is six hours at 1 each.
PROBLEM = Problem(
    period="1h",
    staff=2,
    activities=[Activity(name="till", demand=[1, 1, 2, 1, 1])],
    shift_types=[ShiftType(name="day", work=3, length=4, pauses=[Pause(name="break", count=1)])],
)


def shift(start, pause):
    return Shift(
        [
            Segment("till", start, pause),
            Segment("break", pause, pause + 1),
            Segment("till", pause + 1, start + 4),
        ]
    )


BEST = [shift(0, 1), shift(1, 3)]
WITH_A_MASTER = list(itertools.product(["hybrid", "hybrid-plain"], ["scip", "gurobi"]))
SETTINGS = [
    *WITH_A_MASTER,
    *itertools.product(["regular"], ["scip", "gurobi", "highs"]),
    *((name, "auto") for name in METHODS if name not in ("hybrid", "hybrid-plain", "regular")),
]


@pytest.fixture(params=SETTINGS, ids="-".join)
def solving(request):
    method, engine = request.param

    def solving(on_schedule=lambda event: None, **options):
        # A method that proves no bound would otherwise go on to its limit.
        def stop_at_best(event):
            on_schedule(event)
            if event.cost == 6:
                event.stop()

        try:
            options |= {"on_schedule": stop_at_best, "threads": 1}
            return solve(PROBLEM, method=method, engine=engine, **options)
        except UnsupportedError as error:
            pytest.skip(str(error))

    return solving


def test_events_tell_the_search_in_order_on_the_thread_that_called(solving):
    events, threads = [], set()

    def note(event):
        events.append(event)
        threads.add(threading.current_thread())

    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(
            solving, on_progress=note, on_schedule=note, on_candidate=note
        ).result()
        assert threads == {pool.submit(threading.current_thread).result()}
    assert (events[0].phase, events[0].cost) == ("starting", None)
    assert (events[-1].phase, events[-1].cost, result.cost) == ("finished", 6, 6)
    schedules = [event for event in events if hasattr(event, "shifts")]
    assert all(before.cost > after.cost for before, after in itertools.pairwise(schedules))
    for event in schedules:
        checked = check(PROBLEM, event.shifts)
        assert checked.legal and checked.cost == event.cost
    assert schedules[-1].shifts == result.shifts


def test_a_stop_returns_the_best_so_far(solving):
    seen = []
    result = solving(on_schedule=lambda event: (seen.append(event.cost), event.stop()))
    assert result.cost == seen[-1] and check(PROBLEM, result.shifts).legal
    assert not result.interrupted


def test_a_schedule_that_is_handed_in_is_checked_first(solving):
    checks, sources = [], []

    def hand_in(event):
        if event.phase == "starting" and not checks:
            checks.append(event.submit([Shift([Segment("till", 0, 5)])]))
            checks.append(event.submit(BEST))
            assert not sources, "callbacks must not run inside one another"

    result = solving(on_progress=hand_in, on_schedule=lambda event: sources.append(event.source))
    assert [checked.legal for checked in checks] == [False, True]
    assert (result.cost, sources) == (6, ["callback"])


def test_an_exception_reaches_the_caller_with_the_best_schedule(solving):
    seen = []

    def fail(event):
        seen.append(event.cost)
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine") as caught:
        solving(on_schedule=fail)
    partial = caught.value.partial_result
    assert len(seen) == 1 and partial.cost <= seen[0] and check(PROBLEM, partial.shifts).legal


# The master cannot see `accept`, so it offers the shift of three hours that fits the demand, at
# a cost of 3. The best legal shift has four hours, one of them too many: 4 + 2.
def candidates_of(method, engine, on_candidate):
    rules = ShiftType(name="day", length=(2, 4), accept=lambda shift: shift.end - shift.start != 3)
    problem = Problem(
        period="1h",
        staff=1,
        activities=[Activity(name="till", demand=[1, 1, 1, 0], over_cost=2)],
        shift_types=[rules],
    )
    # With all its parts, `hybrid` would finish before it needs the master.
    off = set(PARTS) - {"cuts", "repair"} if method == "hybrid" else ()
    options = {"method": method, "engine": engine, "threads": 1, "disable": off}
    return problem, solve(problem, on_candidate=on_candidate, **options)


@pytest.mark.parametrize(("method", "engine"), WITH_A_MASTER)
def test_each_candidate_comes_with_its_verdict_and_repair(method, engine):
    events = []
    problem, result = candidates_of(method, engine, events.append)
    rejected = [event for event in events if event.verdict == "rejected"]
    assert (result.status, result.cost) == ("optimal", 6)
    assert (len(events), len(rejected)) == (result.stats["candidates"], result.stats["rejected"])
    assert 3 in [pytest.approx(event.objective) for event in rejected]
    for event in (event for event in rejected if event.repair is not None):
        checked = check(problem, event.repair)
        assert checked.legal and checked.cost == pytest.approx(event.repair_cost)


@pytest.mark.parametrize(("method", "engine"), WITH_A_MASTER)
def test_an_exception_gets_out_of_the_engines_own_callback(method, engine):
    with pytest.raises(ZeroDivisionError) as caught:
        candidates_of(method, engine, lambda event: 1 / 0)
    assert caught.value.partial_result.stats["candidates"] >= 1


@pytest.fixture
def scripted(monkeypatch):
    """Solves with a function of the test in place of a method."""

    def scripted(search, **callbacks):
        monkeypatch.setattr(Method, "load", lambda method: search)
        return solve(PROBLEM, **callbacks)

    return scripted


def test_a_stop_reaches_a_search_that_has_found_nothing(scripted):
    def search(run):
        while not run.stopped():
            threading.Event().wait(0.01)

    ticks = itertools.count()
    result = scripted(search, on_progress=lambda event: next(ticks) == 1 and event.stop())
    assert result.status == "unknown" and result.seconds < 50


def test_a_schedule_handed_in_at_the_very_end_counts_and_is_announced(scripted):
    costs = []
    result = scripted(
        lambda run: None,
        on_progress=lambda event: event.phase == "finished" and event.submit(BEST),
        on_schedule=lambda event: costs.append(event.cost),
    )
    assert (result.cost, costs) == (6, [6])


def test_a_note_is_told_once_and_before_what_follows_it(scripted):
    def search(run):
        run.notes.append("early")
        run.submit(BEST)
        run.notes.append("late")

    told = []
    result = scripted(
        search, on_note=told.append, on_schedule=lambda event: told.append(event.cost)
    )
    assert (told, result.notes) == (["early", 6, "late"], ("early", "late"))


def test_ctrl_c_inside_a_callback_returns_the_best_so_far(scripted):
    def interrupt(event):
        raise KeyboardInterrupt

    result = scripted(lambda run: run.submit(BEST), on_schedule=interrupt)
    assert (result.cost, result.interrupted) == (6, True)


class EmptyGroupError(Exception):
    def __len__(self):
        return 0


@pytest.mark.parametrize("kind", [EmptyGroupError, SystemExit, StopIteration])
def test_the_first_exception_is_the_one_raised_whatever_its_kind(scripted, kind):
    def search(run):
        run.submit(BEST)
        raise RuntimeError("a later one")

    def fail(event):
        raise kind

    with pytest.raises(kind) as caught:
        scripted(search, on_schedule=fail)
    assert caught.value.partial_result.cost == 6


async def coroutine(event):
    pass


@pytest.mark.parametrize("callback", ["print", coroutine])
def test_what_cannot_be_called_back_is_refused(callback):
    with pytest.raises(InputError, match="on_schedule: must be a plain function"):
        solve(PROBLEM, on_schedule=callback)


def test_the_library_prints_nothing(tmp_path):
    """In a new process, since some engines speak only the first time that they are used."""
    save_problem(PROBLEM, tmp_path / "day.toml")
    script = f"""
import contextlib, shiftloom
problem = shiftloom.load_problem("day.toml")
for method, engine in {SETTINGS}:
    with contextlib.suppress(shiftloom.UnsupportedError):
        stop = lambda event: event.cost == 6 and event.stop()
        shiftloom.solve(problem, method=method, engine=engine, threads=1, on_schedule=stop)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    assert [path.name for path in tmp_path.iterdir()] == ["day.toml"]
