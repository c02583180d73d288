"""Runs jobs in processes of their own, and holds each to its limits on time and memory."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from dataclasses import replace
from time import monotonic
from typing import IO, Any

import psutil

from .job import MEGABYTE, Job, Outcome
from .machine import describe_machine, memory_for_runs

# Unlike multiprocessing, this never imports the user's script a second time.
_LAUNCH = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from shiftloom.study.server import serve; serve(sys.argv[1] == 'fork')"
)
# These libraries would otherwise start a thread per core as they are imported.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_POLL_SECONDS = 0.02
_STARTING_SECONDS = 600
_IDLE_SECONDS = 120
_CANCELLED = Outcome(cause="the batch was stopped")

# On macOS, system libraries that numpy loads are not safe to use after a fork.
CAN_FORK = hasattr(os, "fork") and sys.platform != "darwin"


class Runners:
    """Any thread may call `run`. Each call that overlaps another gets a server of its own."""

    def __init__(self, forking: bool = CAN_FORK) -> None:
        self._forking = forking
        self._idle: dict[_Server, threading.Timer] = {}
        self._lock = threading.Lock()
        self._closed = threading.Event()

    def run(self, job: Job, at_once: int) -> Outcome:
        """`at_once` is the number of runs that share this machine's memory."""
        if self._closed.is_set():
            return _CANCELLED
        if job.memory_limit is None:
            job = replace(job, memory_limit=memory_for_runs() / at_once)
        server = self._take()
        try:
            outcome = server.run(job, self._closed)
        finally:
            with self._lock:
                if self._forking and server.alive() and not self._closed.is_set():
                    self._keep(server)
                else:
                    server.close()
        return replace(outcome, threads=job.options["threads"], machine=describe_machine())

    def close(self) -> None:
        """End every process. Calls of `run` that are under way return at once."""
        with self._lock:
            self._closed.set()
            while self._idle:
                self._pop().close()

    def _take(self) -> "_Server":
        with self._lock:
            while self._idle:
                if (server := self._pop()).alive():
                    return server
                server.close()
        return _Server(self._forking)

    def _keep(self, server: "_Server") -> None:
        """Only for a while, since a batch that is killed never tells a cluster to close."""
        self._idle[server] = timer = threading.Timer(_IDLE_SECONDS, self._retire, [server])
        timer.daemon = True
        timer.start()

    def _pop(self) -> "_Server":
        server, timer = self._idle.popitem()
        timer.cancel()
        return server

    def _retire(self, server: "_Server") -> None:
        with self._lock:
            if self._idle.pop(server, None) is not None:
                server.close()


class _Server:
    def __init__(self, forking: bool) -> None:
        self._printed = tempfile.TemporaryFile("a+b")  # noqa: SIM115 - closed with the server
        self._process = subprocess.Popen(
            [sys.executable, "-c", _LAUNCH, "fork" if forking else "once", *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._printed,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # Ctrl-C belongs to the batch
        )
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        pipes = (self._process.stdin, self._process.stdout)
        self._talker = threading.Thread(target=self._talk, args=pipes, daemon=True)
        self._talker.start()

    def alive(self) -> bool:
        return self._talker.is_alive() and self._process.poll() is None

    def run(self, job: Job, cancelled: threading.Event) -> Outcome:
        self._printed.truncate(0)
        self._jobs.put(job)
        watch = _Watch(job)
        while not cancelled.is_set():
            try:
                reply = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                watch.enforce()
                if watch.never_started():
                    self._process.kill()
                continue
            match reply:
                case ("started", pid):
                    watch.start(pid)
                case ("ended", outcome, exit_code, peak):
                    return watch.judge(outcome or self._crash(exit_code), peak)
                case _:
                    self._kill()
                    return watch.judge(self._crash(self._process.wait()), None)
        return _CANCELLED

    def close(self) -> None:
        self._kill()
        self._process.wait()
        self._jobs.put(None)
        self._talker.join()
        self._printed.close()

    def _talk(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        """Pipes block, and on Windows they cannot be polled, so they have a thread."""
        with suppress(OSError, EOFError, pickle.UnpicklingError), requests, replies:
            while (job := self._jobs.get()) is not None:
                requests.write(pickle.dumps(job))
                requests.flush()
                for _ in ("started", "ended"):
                    self._replies.put(pickle.load(replies))
        self._replies.put(("lost",))

    def _kill(self) -> None:
        if self._process.returncode is None and hasattr(os, "killpg"):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()

    def _crash(self, exit_code: int) -> Outcome:
        how = f"ended with exit code {exit_code}"
        with suppress(ValueError):
            how = f"was killed by {signal.Signals(-exit_code).name}"
        self._printed.seek(max(0, self._printed.seek(0, os.SEEK_END) - 1000))
        said = self._printed.read().decode(errors="replace").strip().rpartition("\n")[2]
        return Outcome(cause=f"the solver's process {how}" + (f": {said:.200}" if said else ""))


class _Watch:
    """The clock and the memory of one run. Warming up counts towards neither."""

    def __init__(self, job: Job) -> None:
        self._job, self._since = job, monotonic()
        self._started = False
        self._process: Any = None
        self._peak, self._broken_limit = 0.0, ""

    def start(self, pid: int) -> None:
        self._started, self._since = True, monotonic()
        with suppress(psutil.NoSuchProcess):
            self._process = psutil.Process(pid)

    def never_started(self) -> bool:
        return not self._started and monotonic() - self._since > _STARTING_SECONDS

    def enforce(self) -> None:
        if self._process is None:
            return
        with suppress(psutil.Error):
            self._note_memory(self._process.memory_info().rss / MEGABYTE)
            if monotonic() - self._since > (limit := self._job.hard_time_limit):
                self._broken_limit = f"passed the hard time limit of {limit:g} s"
            if self._broken_limit:
                self._process.kill()

    def judge(self, outcome: Outcome, peak: float | None) -> Outcome:
        self._note_memory(peak or 0.0)
        if self._broken_limit:
            outcome = Outcome(cause=f"the run {self._broken_limit}")
        if outcome.seconds is None and self._started:
            outcome = replace(outcome, seconds=round(monotonic() - self._since, 3))
        return replace(outcome, peak_memory=round(self._peak, 1) or None)

    def _note_memory(self, megabytes: float) -> None:
        self._peak = max(self._peak, megabytes)
        if (limit := self._job.memory_limit) is not None and self._peak > limit:
            self._broken_limit = f"passed the memory limit of {limit:,.0f} MB"
