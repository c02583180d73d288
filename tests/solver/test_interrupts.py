"""Ctrl-C and SIGTERM lose no schedule, whenever they come."""

import json
import os
import random
import signal
import sys
import threading
import time

import pytest

from shiftloom import Activity, Problem, Segment, Shift, ShiftType, check, save_problem, solve
from shiftloom.cli import solve as solve_command
from shiftloom.cli.main import main
from shiftloom.solver.methods import Method

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals to its own process")

# One shift of two hours meets the demand, at 1 an hour.
PROBLEM = Problem(
    period="1h",
    activities=[Activity(name="till", demand=[1, 1])],
    shift_types=[ShiftType(name="day", work=2)],
)
BEST = [Shift([Segment("till", 0, 2)])]


@pytest.fixture(autouse=True)
def usual_handlers():
    """A test runner in the background has Ctrl-C switched off."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}
    before = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    after = {number: signal.signal(number, handler) for number, handler in before.items()}
    assert after == usual


@pytest.fixture
def searching(monkeypatch):
    """Puts a function in the place of every method."""
    return lambda search: monkeypatch.setattr(Method, "load", lambda method: search)


def until_stopped(run):
    while not run.stopped():
        time.sleep(0.001)


def press_ctrl_c(_=None):
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("seed", range(10))
def test_ctrl_c_at_a_random_moment_after_the_first_schedule(seed):
    timer = threading.Timer(random.Random(seed).uniform(0, 0.02), press_ctrl_c)
    # lns cannot prove that the odd hour must cost extra, so it runs until it is stopped.
    problem = PROBLEM.replace(periods=3, activities=[Activity(name="till", demand=[1, 1, 1])])
    result = solve(
        problem, method="lns", threads=1, on_schedule=lambda event: timer.ident or timer.start()
    )
    timer.join()
    checked = check(problem, result.shifts)
    assert result.interrupted and checked.legal and checked.cost == result.cost


def test_ctrl_c_at_every_line_from_the_first_schedule_to_the_result(searching):
    searching(lambda run: run.submit(BEST))
    for moment in range(10_000):
        lines, pressed = [], []

        def trace(frame, kind, _, moment=moment, lines=lines, pressed=pressed):
            if frame.f_code.co_name == "__exit__" and frame.f_back.f_code is solve.__code__:
                lines.clear()  # from here on the signal is the caller's again
            elif lines and kind == "line" and not pressed:
                lines.append(frame)
                if len(lines) == moment + 2:
                    pressed.append(press_ctrl_c())
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            result = solve(PROBLEM, threads=1, on_schedule=lines.append)
        except KeyboardInterrupt:
            pytest.fail(f"lost at {lines[-1]}")
        finally:
            sys.settrace(before)
        assert result.cost == 2
        if not pressed:
            break
    assert moment > 20


def test_the_first_ctrl_c_lets_a_callback_finish_and_the_second_ends_it(searching):
    searching(lambda run: (run.submit(BEST), until_stopped(run)))
    steps = []

    def stuck(event):
        for step in (1, 2):
            press_ctrl_c()
            steps.append(step)

    result = solve(PROBLEM, on_schedule=stuck)
    assert (steps, result.cost, result.interrupted) == ([1], 2, True)


def test_a_programs_own_handler_runs_and_decides(searching):
    searching(lambda run: run.submit(BEST))
    heard = []
    before = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    try:
        result = solve(PROBLEM, on_schedule=press_ctrl_c)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (heard, result.interrupted) == ([signal.SIGINT], False)


@pytest.fixture
def command(tmp_path):
    save_problem(PROBLEM, tmp_path / "day.toml")

    def command():
        code = main(["solve", str(tmp_path / "day.toml"), "--out", str(tmp_path / "best.json")])
        saved = json.loads((tmp_path / "best.json").read_text())
        return code, saved["cost"], saved["interrupted"]

    return command


@pytest.mark.parametrize(
    ("number", "found", "code"),
    [
        (signal.SIGINT, True, 0),
        (signal.SIGTERM, True, 0),
        (signal.SIGINT, False, 130),
        (signal.SIGTERM, False, 143),
    ],
)
def test_a_signal_to_the_command_saves_the_best_so_far(searching, command, number, found, code):
    def search(run):
        if found:
            run.submit(BEST)
        os.kill(os.getpid(), number)
        until_stopped(run)

    searching(search)
    assert command() == (code, 2 if found else None, True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_signals_between_the_search_and_the_files_lose_nothing(
    searching, command, monkeypatch, number
):
    searching(lambda run: run.submit(BEST))
    save = solve_command.save_outputs

    def save_under_fire(*args):
        for _ in range(3):
            signal.raise_signal(number)
        return save(*args)

    monkeypatch.setattr(solve_command, "save_outputs", save_under_fire)
    assert command() == (0, 2, False)
