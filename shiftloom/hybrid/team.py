"""Shares the threads between the search for schedules and the proof."""

import threading
from collections.abc import Iterator, Sequence
from types import TracebackType
from typing import Self

from ..heuristics.exchange import exchange
from ..heuristics.searcher import Hints, Searcher
from ..rules.compiled import Row
from ..rules.pricer import Pricer
from ..search.run import WORKER_NAME, Run


class Team:
    """The calling thread proves, and every other searches.

    A single thread takes turns. Turns are measured in work done, never in time, so that a seed
    gives one result.
    """

    def __init__(self, run: Run, pricer: Pricer) -> None:
        self._run, self._pricer, self.hints = run, pricer, Hints()
        self._searches = run.options.uses("local-search")
        self._own = Searcher(run, pricer, self.hints, 0) if self._searches else None
        self._done, self._errors = False, list[BaseException]()
        self._others = [
            threading.Thread(target=self._search, args=(seed,), name=WORKER_NAME, daemon=True)
            for seed in range(1, run.options.threads if self._searches else 1)
        ]

    def __enter__(self) -> Self:
        for thread in self._others:
            thread.start()
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self._done = True
        for thread in self._others:
            thread.join()
        if self._errors and error is None:
            raise self._errors[0]

    def search(self, effort: float) -> None:
        """Search on the calling thread, for so many rough microseconds."""
        own = self._own
        effort += 0 if own is None else own.effort
        while own is not None and own.effort < effort and not self._run.stopped():
            own.work()

    def open(self) -> None:
        """Search for as long as most schedules take to find."""
        own = self._own
        while own is not None and own.is_opening and not self._run.stopped():
            own.work()

    def alongside(self, proof: Iterator[float]) -> None:
        """Follow a proof, which yields the effort of each of its steps, to its end."""
        owed = 0.0
        for effort in proof:
            if self._run.stopped():
                break
            if self._own is not None and not self._others:
                before, owed = self._own.effort, owed + effort
                self.search(owed)
                owed -= self._own.effort - before

    def take_turn(self) -> None:
        """Called at each node of an engine's tree."""
        if not self._others:
            self.search(1)

    def repair(self, rows: Sequence[Row]) -> list[Row] | None:
        if self._own is not None:
            return self._own.repair(rows)
        run, pricer = self._run, self._pricer
        return exchange(run.compiled, rows, pricer.best_shift, run.stopped)

    def _search(self, seed: int) -> None:
        try:
            searcher = Searcher(self._run, self._pricer.twin(), self.hints, seed)
            while not self._done and not self._run.stopped():
                searcher.work()
        except BaseException as error:
            self._errors.append(error)
            self._run.stop()
