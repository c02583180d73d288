"""Each job here misbehaves as its problem is unpickled, which happens in the run's process."""

import os
import pickle

import pytest

from shiftloom import load_problem
from shiftloom.study.job import Job
from shiftloom.study.runner import CAN_FORK, Runners
from tests.study.days import servers_of, write_day

OPTIONS = {"method": None, "time_limit": 60.0, "threads": 1}


def job_that(code, memory_limit=None):
    class Fault:
        def __reduce__(self):
            return exec, (f"import os, signal, sys, time\n{code}", {})

    return Job(pickle.dumps(Fault()), OPTIONS, memory_limit)


@pytest.fixture
def sound_job(tmp_path):
    return Job(pickle.dumps(load_problem(write_day(tmp_path / "day.toml"))), OPTIONS, None)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("raise ValueError('two\\nlines')", "ValueError: two lines"),
        ("os.write(1, b'noise\\nlast words'); os._exit(3)", "ended with exit code 3: last words"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "was killed by SIGKILL"),
    ],
)
def test_a_crash_gives_its_cause_and_the_next_job_runs(warm_runners, sound_job, code, cause):
    outcome = warm_runners.run(job_that(code), 1)
    assert (outcome.document, outcome.failure) == (None, "error") and outcome.cause.endswith(cause)
    assert warm_runners.run(sound_job, 1).document["cost"] == 4


def test_a_refusal_is_told_from_an_error(warm_runners):
    code = "from shiftloom import UnsupportedError; raise UnsupportedError('too large')"
    outcome = warm_runners.run(job_that(code), 1)
    assert (outcome.failure, outcome.cause) == ("unsupported", "too large")


def test_each_job_has_a_new_process(warm_runners):
    job = job_that("raise KeyError(os.getpid())")
    assert warm_runners.run(job, 1).cause != warm_runners.run(job, 1).cause


def test_a_hung_run_is_killed(warm_runners, monkeypatch):
    monkeypatch.setattr(Job, "hard_time_limit", 0.2)
    outcome = warm_runners.run(job_that("time.sleep(600)"), 1)
    assert outcome.cause == "the run passed the hard time limit of 0.2 s"


def test_a_run_that_takes_too_much_memory_is_killed(warm_runners):
    outcome = warm_runners.run(job_that("held = b'x' * (500 << 20); time.sleep(600)", 450), 1)
    assert outcome.cause == "the run passed the memory limit of 450 MB"
    assert outcome.peak_memory > 450


@pytest.mark.skipif(not CAN_FORK, reason="without fork, no server outlasts a job")
def test_the_server_forks_with_no_other_thread_and_is_replaced_if_it_dies(warm_runners, sound_job):
    warm_runners.run(sound_job, 1)
    assert {server.num_threads() for server in servers_of(os.getpid())} == {1}
    outcome = warm_runners.run(job_that("os.kill(os.getppid(), 9); time.sleep(600)"), 1)
    assert outcome.cause == "the solver's process was killed by SIGKILL"
    assert warm_runners.run(sound_job, 1).document["cost"] == 4


def test_without_fork_a_job_gets_a_new_interpreter(sound_job):
    before = servers_of(os.getpid())
    outcome = Runners(forking=False).run(sound_job, 1)
    assert outcome.document["cost"] == 4 and outcome.peak_memory > 10
    assert set(servers_of(os.getpid())) <= set(before)
