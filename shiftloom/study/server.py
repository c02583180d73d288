"""The process that warms up once and then forks a fresh process for each job.

It reads pickled jobs from its standard input, and ends with its run when that is closed, as it
is by the death of the batch. To each job it answers with the id of the process that runs it,
and then with an `Outcome`, or with that process's exit code if it died first.
"""

import ctypes
import gc
import os
import pickle
import select
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any, BinaryIO, NoReturn

import psutil

from .job import MEGABYTE, Job, Outcome, failed
from .warming import import_solvers, kernels_in_use, load_kernels, rehearsal

_PR_SET_PDEATHSIG = 1
_REHEARSAL_SECONDS = 120
_MOST_REHEARSALS = 8


def serve(forking: bool) -> NoReturn:
    """Without `forking`, run a single job in this very process."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a solver prints must stay out of the replies

    def reply(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    try:
        job = pickle.load(sys.stdin.buffer)
        import_solvers()
        if forking:
            _serve_by_forking(job, reply, replies)
        else:
            threading.Thread(target=_end_with_input, daemon=True).start()
            _run(rehearsal(job.options))  # so that compiling kernels cannot pass the hard limit
            reply(("started", os.getpid()))
            reply(("ended", _run(job), 0, _own_peak()))
    except (EOFError, BrokenPipeError):
        pass
    os._exit(0)


def _serve_by_forking(job: Job, reply: Callable[[object], None], replies: BinaryIO) -> NoReturn:
    rehearsed = set()
    while True:
        if (method := job.options["method"]) not in rehearsed:
            rehearsed.add(method)
            _rehearse(rehearsal(job.options), replies)
        child, pipe = _fork(job, replies)
        reply(("started", child))
        outcome, kernels, exit_code, peak = _collect(child, pipe)
        reply(("ended", outcome, exit_code, peak))
        load_kernels(kernels)
        job = pickle.load(sys.stdin.buffer)


def _rehearse(job: Job, replies: BinaryIO) -> None:
    """Go again if loading or compiling kernels used up the time, since more may follow."""
    for _ in range(_MOST_REHEARSALS):
        outcome, kernels, _, _ = _collect(*_fork(job, replies, rehearsing=True))
        load_kernels(kernels)
        if not kernels or outcome is None or (outcome.seconds or 0) < job.options["time_limit"]:
            return


def _fork(job: Job, replies: BinaryIO, rehearsing: bool = False) -> tuple[int, int]:
    """The id of a new process that runs the job, and the pipe on which it will answer."""
    server, loaded = os.getpid(), kernels_in_use()
    reading, writing = os.pipe()
    gc.freeze()  # or else the child's collector would copy every page that it shares
    if child := os.fork():
        os.close(writing)
        return child, reading
    try:
        os.close(reading)
        replies.close()
        _die_with(server)
        if rehearsing:
            signal.alarm(_REHEARSAL_SECONDS)
        outcome = _run(job)
        if rehearsing:
            _await_compiler()
        with os.fdopen(writing, "wb") as pipe:
            pipe.write(pickle.dumps((outcome, kernels_in_use() - loaded)))
        os._exit(0)
    finally:
        os._exit(1)


def _collect(child: int, pipe: int) -> tuple[Outcome | None, Any, int, float]:
    """Wait for a child's outcome, new kernels, exit code and peak memory."""
    answer = bytearray()
    while True:
        if 0 in select.select([0, pipe], [], [])[0]:
            os.kill(child, signal.SIGKILL)
            raise EOFError
        if not (chunk := os.read(pipe, 1 << 20)):
            break
        answer += chunk
    os.close(pipe)
    _, status, usage = os.wait4(child, 0)
    outcome, kernels = pickle.loads(answer) if answer and not status else (None, set())
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / MEGABYTE
    return outcome, kernels, os.waitstatus_to_exitcode(status), peak


def _run(job: Job) -> Outcome:
    try:
        from ..formats.saved.result_file import result_to_dict
        from ..solver.solve import solve

        result = solve(pickle.loads(job.problem), **job.options)
        return Outcome(result_to_dict(result), seconds=result.seconds)
    except BaseException as error:
        return failed(error)


def _own_peak() -> float:
    """A short run ends before the batch has looked at its memory. Only Windows keeps the peak."""
    memory = psutil.Process().memory_info()
    return float(getattr(memory, "peak_wset", memory.rss)) / MEGABYTE


def _await_compiler() -> None:
    """The first solve after installing compiles kernels, and goes on doing so past its limit."""
    from ..solver.supervisor import work_left_running

    while work_left_running():
        pass


def _die_with(server: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    else:
        threading.Thread(target=_end_with_input, daemon=True).start()
    if os.getppid() != server:
        os._exit(1)


def _end_with_input() -> None:
    os.read(0, 1)
    os._exit(1)
