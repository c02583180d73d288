"""Runs a batch's jobs on this machine."""

import queue
import threading
from contextlib import suppress
from typing import Any, Protocol

from .job import Job, Outcome, failed
from .runner import Runners


class Workers(Protocol):
    """Where jobs run. Each job that is sent comes back once, with the ticket given with it."""

    def room(self) -> int:
        """How many jobs should be out at a time."""

    def send(self, job: Job, ticket: Any) -> None: ...
    def receive(self) -> tuple[Outcome, Any]: ...
    def close(self) -> None: ...


class LocalWorkers:
    """Plain threads, since an executor refuses work once a script's main thread has ended."""

    def __init__(self, jobs: int) -> None:
        self._runners = Runners()
        self._waiting: queue.SimpleQueue[tuple[Job, Any] | None] = queue.SimpleQueue()
        self._finished: queue.SimpleQueue[tuple[Outcome, Any]] = queue.SimpleQueue()
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(jobs)]
        for thread in self._threads:
            thread.start()

    def room(self) -> int:
        # One waits, so that no core is idle while the next file is read.
        return len(self._threads) + 1

    def send(self, job: Job, ticket: Any) -> None:
        self._waiting.put((job, ticket))

    def receive(self) -> tuple[Outcome, Any]:
        return next_in(self._finished)

    def close(self) -> None:
        self._runners.close()
        for _ in self._threads:
            self._waiting.put(None)
        for thread in self._threads:
            thread.join()

    def _work(self) -> None:
        for job, ticket in iter(self._waiting.get, None):
            try:
                outcome = self._runners.run(job, len(self._threads))
            except Exception as error:
                outcome = failed(error)
            self._finished.put((outcome, ticket))


def next_in(finished: "queue.SimpleQueue[tuple[Any, Any]]") -> tuple[Any, Any]:
    """Waits in short steps, since on Windows Ctrl-C cannot break an endless wait."""
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=0.5)
