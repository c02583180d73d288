"""Ctrl-C as a count instead of an exception, for code that has something to lose.

Python raises `KeyboardInterrupt` between any two instructions, so no `try` can be sure to catch
it. A signal handler can.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

_Handler = Callable[[int, FrameType | None], Any]


class Interrupts:
    """Counts the signals whose handlers would have raised `KeyboardInterrupt`."""

    def __init__(self) -> None:
        self.count = 0
        self._breakable = False

    def call_breakably(self, function: Callable[..., object], *args: Any) -> None:
        """Call a function that may block. Any Ctrl-C but the first ends it, and is not raised."""
        try:
            try:
                self._breakable = True
                function(*args)
            finally:
                self._breakable = False
        except KeyboardInterrupt:
            self.count = max(self.count, 1)  # the function may have raised it by itself

    def counting(self, handler: _Handler) -> _Handler:
        def handle(number: int, frame: FrameType | None) -> None:
            try:
                handler(number, frame)
            except KeyboardInterrupt:
                self.count += 1
                if self._breakable and self.count > 1:
                    self._breakable = False
                    raise

        return handle


_held: Interrupts | None = None


@contextmanager
def held_interrupts() -> Iterator[Interrupts]:
    """The program's own handlers still run. Nested blocks share one count.

    Signals reach only the main thread, so on any other none is counted.
    """
    global _held
    if threading.current_thread() is not threading.main_thread():
        yield Interrupts()
        return
    if _held is not None:
        yield _held
        return
    interrupts, replaced = Interrupts(), []
    try:
        for number in (signal.SIGINT, signal.SIGTERM):
            if callable(handler := signal.getsignal(number)):
                ours = interrupts.counting(handler)
                replaced.append((number, handler, ours))
                signal.signal(number, ours)
        _held = interrupts
        yield interrupts
    finally:
        _held = None
        for number, handler, ours in reversed(replaced):
            if signal.getsignal(number) is ours:  # or else the program has since set another
                with suppress(KeyboardInterrupt):  # the handler is live before this call returns
                    signal.signal(number, handler)
