"""Runs a method in a thread of its own, so that the caller's thread stays free.

That thread then owns Ctrl-C, runs the callbacks, and can return on time even when native code
overruns its limit.
"""

import queue
import threading
from collections.abc import Callable, Mapping
from time import monotonic
from typing import Any

from ..search.events import Event, ProgressEvent
from ..search.run import Run

WORKER_NAME = "shiftloom-search"

_GRACE_SECONDS = 1.0
_TICK_SECONDS = 0.2


class Supervisor:
    def __init__(self, callbacks: Mapping[type[Event], Callable[[Any], object] | None]) -> None:
        self._callbacks = {kind: call for kind, call in callbacks.items() if call is not None}
        self._caller = threading.current_thread()
        self._inbox: queue.SimpleQueue[tuple[Event, threading.Event] | None] = queue.SimpleQueue()
        self._closed = False
        self.error: BaseException | None = None
        self.interrupted = False

    def emit(self, event: Event) -> None:
        """Have the caller's thread run the event's callback, and wait until it has."""
        if type(event) not in self._callbacks:
            return
        if threading.current_thread() is self._caller:
            self._deliver(event)
            return
        delivered = threading.Event()
        self._inbox.put((event, delivered))
        while not self._closed and not delivered.wait(_TICK_SECONDS):
            pass

    def supervise(self, run: Run, work: Callable[[], None]) -> None:
        done = threading.Event()

        def guarded() -> None:
            try:
                work()
            except BaseException as error:
                self.error = self.error or error
            finally:
                done.set()
                self._inbox.put(None)

        worker = threading.Thread(target=guarded, name=WORKER_NAME, daemon=True)
        next_tick, give_up = 0.0, float("inf")
        try:
            while not done.is_set() and monotonic() < give_up:
                try:
                    if monotonic() >= next_tick:
                        run.announce(ProgressEvent, run.phase)
                        next_tick = monotonic() + _TICK_SECONDS
                    if worker.ident is None:
                        worker.start()
                    if run.stopped():
                        give_up = min(give_up, monotonic() + _GRACE_SECONDS)
                    self._serve_one()
                except KeyboardInterrupt:
                    if self.interrupted:
                        break
                    self.interrupted = True
                    run.stop()
            run.stop()
            run.announce(ProgressEvent, "finished")
        finally:
            run.stop()
            self._closed = True

    def _serve_one(self) -> None:
        try:
            letter = self._inbox.get(timeout=_TICK_SECONDS / 2)
        except queue.Empty:
            return
        if letter is not None:
            try:
                self._deliver(letter[0])
            finally:
                letter[1].set()

    def _deliver(self, event: Event) -> None:
        if self.error is not None or self._closed:
            return
        try:
            self._callbacks[type(event)](event)
        except KeyboardInterrupt:
            self.interrupted = True
            event.stop()
        except BaseException as error:
            self.error = self.error or error
            event.stop()


def work_left_running() -> bool:
    """Whether some search is still inside native code after its solve has returned."""
    workers = [thread for thread in threading.enumerate() if thread.name.startswith(WORKER_NAME)]
    for worker in workers:
        worker.join(0.05)
    return any(worker.is_alive() for worker in workers)
