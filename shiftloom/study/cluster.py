"""Runs a batch's jobs on a Dask cluster. Problems and results travel as messages."""

import logging
import queue
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from .. import __version__
from ..model.errors import InputError, ShiftloomError, UnsupportedError
from ..search.options import available_cores
from .job import Job, Outcome, failed
from .local import next_in
from .runner import Runners

# On a worker: the servers that each batch keeps warm there.
_RUNNERS: dict[str, Runners] = {}


class ClusterWorkers:
    """Dask itself sends the jobs of a lost worker to another."""

    def __init__(self, address: str, jobs: int | None) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise UnsupportedError(
                "a scheduler needs Dask; install it with: pip install distributed"
            ) from None
        try:
            self._client = Client(address, set_as_default=False, name="shiftloom")
        except (OSError, ValueError, RuntimeError, TypeError) as error:
            cause = f"no Dask scheduler answers at {address}: {error}"
            raise InputError(cause, "scheduler") from None
        self._address, self._jobs, self._batch = address, jobs, uuid.uuid4().hex
        self._finished: queue.SimpleQueue[tuple[Any, Any]] = queue.SimpleQueue()
        self._out: set[Any] = set()  # Dask cancels a job whose future nobody holds
        self._lost = False

    def room(self) -> int:
        """Twice the cluster's threads, asked anew each time, since workers come and go."""
        if self._jobs is not None:
            return self._jobs
        with self._connected():
            return max(2 * int(sum(self._client.nthreads().values())), 2)

    def send(self, job: Job, ticket: Any) -> None:
        with self._connected():
            future = self._client.submit(run_on_worker, job, self._batch, __version__, pure=False)
        self._out.add(future)
        future.add_done_callback(lambda done: self._finished.put((done, ticket)))

    def receive(self) -> tuple[Outcome, Any]:
        future, ticket = next_in(self._finished)
        with self._connected():
            error = future.exception()
            outcome = future.result() if error is None else failed(error)
        self._out.discard(future)
        return outcome, ticket

    def close(self) -> None:
        if not self._lost:
            with suppress(Exception):
                self._client.cancel(list(self._out))
                self._client.run(end_on_worker, self._batch, on_error="ignore")
        # Dask logs a traceback if it is closed while it tries to reconnect.
        log = logging.getLogger("distributed.client")
        log.addFilter(_has_no_traceback)
        try:
            self._client.close()
        finally:
            log.removeFilter(_has_no_traceback)

    @contextmanager
    def _connected(self) -> Iterator[None]:
        """Dask tells of a lost scheduler by errors of many kinds."""
        try:
            if self._client.status != "running":
                raise ConnectionError("the connection is closed")
            yield
        except Exception as error:
            self._lost = True
            raise ShiftloomError(
                f"the scheduler at {self._address} was lost; run the batch again to resume it"
            ) from error


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info


def run_on_worker(job: Job, batch: str, version: str) -> Outcome:
    from distributed import get_worker

    if version != __version__:
        return Outcome(cause=f"a worker has shiftloom {__version__}, and the batch has {version}")
    at_once = get_worker().state.nthreads
    threads = min(job.options["threads"], max(1, available_cores() // at_once))
    job = replace(job, options={**job.options, "threads": threads})
    return _RUNNERS.setdefault(batch, Runners()).run(job, at_once)


def end_on_worker(batch: str) -> None:
    if (runners := _RUNNERS.pop(batch, None)) is not None:
        runners.close()
