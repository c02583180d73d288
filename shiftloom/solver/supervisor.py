"""Runs a method in a thread of its own, so that the caller's thread stays free.

That thread then owns Ctrl-C, runs the callbacks, and can return on time even when native code
overruns its limit.
"""

import atexit
import inspect
import math
import queue
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from time import monotonic
from typing import Any

from ..model.errors import InputError
from ..search.events import Event, ProgressEvent, ScheduleEvent
from ..search.run import WORKER_NAME, Run
from .interrupts import Interrupts, held_interrupts

_GRACE_SECONDS = 1.0
_TICK_SECONDS = 0.2
_EXIT_SECONDS = 30.0


class Supervisor:
    def __init__(
        self,
        callbacks: Mapping[type[Event], Callable[[Any], object] | None],
        on_note: Callable[[str], object] | None = None,
    ) -> None:
        for kind, call in callbacks.items():
            _require_plain(call, f"on_{kind.__name__.removesuffix('Event').lower()}")
        _require_plain(on_note, "on_note")
        self._callbacks = {kind: call for kind, call in callbacks.items() if call is not None}
        self._on_note, self._notes_told = on_note, 0
        self._caller = threading.current_thread()
        self._inbox: queue.SimpleQueue[tuple[Event, threading.Event] | None] = queue.SimpleQueue()
        self._closed = False
        self._announced_cost = math.inf
        self._interrupts = Interrupts()
        self.error: BaseException | None = None

    @property
    def interrupted(self) -> bool:
        return self._interrupts.count > 0

    def emit(self, event: Event) -> None:
        """Have the caller's thread run the event's callback, and wait until it has.

        An event that a callback causes is sent once that callback has returned.
        """
        if type(event) not in self._callbacks or self._closed:
            return
        delivered = threading.Event()
        self._inbox.put((event, delivered))
        if threading.current_thread() is self._caller:
            return
        while not self._closed and not delivered.wait(_TICK_SECONDS):
            pass

    def supervise(self, run: Run, work: Callable[[], None], finish: Callable[[Run], None]) -> None:
        """The first Ctrl-C stops the search, and a second ends the wait for it.

        `finish` follows the search on the calling thread, like a callback.
        """
        done = threading.Event()

        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                self._fail(error)
            finally:
                done.set()
                self._inbox.put(None)

        worker = threading.Thread(target=guarded, name=WORKER_NAME, daemon=True)
        with held_interrupts() as self._interrupts:
            try:
                self._report(run, run.doing())
                worker.start()
                self._serve_until(done, run)
                self._call(run, finish, run)
                run.stop()
                self._serve_waiting(run)
                self._report(run, "finished")
            finally:
                run.stop()
                self._closed = True

    def _serve_until(self, done: threading.Event, run: Run) -> None:
        next_tick, give_up = monotonic() + _TICK_SECONDS, math.inf
        while not done.is_set() and monotonic() < give_up and self._interrupts.count < 2:
            if self.interrupted:
                run.stop()
            if run.stopped():
                give_up = min(give_up, monotonic() + _GRACE_SECONDS)
            if monotonic() >= next_tick:
                self._report(run, run.doing())
                next_tick = monotonic() + _TICK_SECONDS
            self._serve_one(run)

    def _report(self, run: Run, phase: str) -> None:
        self._tell_notes(run)
        if ProgressEvent in self._callbacks:
            self._deliver(run, run.event(ProgressEvent, phase))
            self._serve_waiting(run)

    def _serve_waiting(self, run: Run) -> None:
        for _ in range(self._inbox.qsize()):
            self._serve_one(run)

    def _serve_one(self, run: Run) -> None:
        try:
            letter = self._inbox.get(timeout=_TICK_SECONDS / 2)
        except queue.Empty:
            return
        if letter is not None:
            try:
                self._tell_notes(run)
                self._deliver(run, letter[0])
            finally:
                letter[1].set()

    def _tell_notes(self, run: Run) -> None:
        if self._on_note is not None:
            for note in run.notes[self._notes_told :]:
                self._notes_told += 1
                self._call(run, self._on_note, note)

    def _deliver(self, run: Run, event: Event) -> None:
        if isinstance(event, ScheduleEvent) and event.cost is not None:
            # Two threads can post their schedules in another order than they found them.
            if event.cost >= self._announced_cost:
                return
            self._announced_cost = event.cost
        self._call(run, self._callbacks[type(event)], event)

    def _call(self, run: Run, callback: Callable[[Any], object], argument: object) -> None:
        if self.error is None:
            try:
                self._interrupts.call_breakably(callback, argument)
            except BaseException as error:
                self._fail(error)
        if self.error is not None or self.interrupted:
            run.stop()

    def _fail(self, error: BaseException) -> None:
        """The first error is the one raised. A search that was given up on can add none."""
        if self.error is None and not self._closed:
            self.error = error


def _require_plain(callback: object, place: str) -> None:
    if callback is not None and (not callable(callback) or inspect.iscoroutinefunction(callback)):
        raise InputError(f"must be a plain function, not {callback!r:.60}", place)


def work_left_running() -> bool:
    """Whether some search is still inside native code after its solve has returned."""
    workers = [thread for thread in threading.enumerate() if thread.name.startswith(WORKER_NAME)]
    for worker in workers:
        worker.join(0.05)
    return any(worker.is_alive() for worker in workers)


@atexit.register
def _await_work_left_running() -> None:
    """Native code aborts the process if it calls back while the interpreter is shutting down."""
    give_up = monotonic() + _EXIT_SECONDS
    with suppress(KeyboardInterrupt):
        while work_left_running() and monotonic() < give_up:
            pass
