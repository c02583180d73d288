"""Requests to a licence server, which may never answer and cannot be called off."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from time import monotonic
from typing import Any, TypeVar

from ..model.errors import UnsupportedError

_Answer = TypeVar("_Answer")

NO_ANSWER = "Gurobi's licence server did not answer in time"

_LEAST_SECONDS = 1.0  # a licence in a local file is never given up on
_POLL_SECONDS = 0.05

_unanswered: set[Future[Any]] = set()


class EngineError(UnsupportedError):
    """Gurobi cannot go on, for a cause that SCIP does not share."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"{cause}; use the engine scip")
        self.cause = cause


def server_is_silent() -> bool:
    """Whether a request that was given up on is still waiting."""
    return bool(_unanswered)


def answer_to(
    request: Callable[[], _Answer],
    seconds: float,
    stopped: Callable[[], bool],
    hand_back: Callable[[_Answer], object] = lambda answer: None,
) -> _Answer | None:
    """None if the wait ended first. An answer that comes later goes to `hand_back`."""
    future: Future[_Answer] = Future()

    def ask() -> None:
        try:
            future.set_result(request())
        except BaseException as error:
            future.set_exception(error)

    def settle_late(_: object) -> None:
        _unanswered.discard(future)
        if future.exception() is None:
            hand_back(future.result())

    deadline = monotonic() + seconds
    # An executor's thread would be waited for at exit.
    threading.Thread(target=ask, name="shiftloom-licence", daemon=True).start()
    wait([future], _LEAST_SECONDS)
    while not future.done() and monotonic() < deadline and not stopped():
        wait([future], _POLL_SECONDS)
    if future.done():
        return future.result()
    _unanswered.add(future)
    future.add_done_callback(settle_late)
    return None
