"""The lazy-constraint callback: judges each integer solution of the master."""

from collections.abc import Callable, Sequence
from hashlib import blake2b

import numpy as np

from ..cpcheck.checker import Answer, Checker
from ..formulation.grouping import Grouping
from ..mip.engine import Verdict
from ..mip.master import Flow, Master
from ..pricing.layout import Floats
from ..pricing.pricer import Pricer
from ..rules.compiled import Column
from ..search.events import CandidateEvent
from ..search.run import Run
from .benders import Separator

Repair = Callable[[Sequence[Column]], Sequence[Column] | None]
Deliver = Callable[[Sequence[Column], float, str], bool]  # an aggregate, its cost and its source

_FIRST_EFFORT = 0.5


class Referee:
    """Accepts a candidate that splits into legal shifts at its cost, and cuts off any other.

    With `shortcuts`, the checker is spared where peeling the flow happens to give legal shifts,
    or where a Benders cut already shows that none exist.

    In a roster, `deliver` must then hand the shifts out. Another split of the same candidate might
    pass where this one fails, so a failure cuts nothing off: it ends the search, for finer groups.
    Once everyone is apart there is only one split, and the candidate is excluded.
    """

    def __init__(
        self,
        run: Run,
        master: Master,
        checker: Checker,
        pricer: Pricer,
        repair: Repair,
        shortcuts: bool,
        grouping: Grouping | None = None,
        deliver: Deliver | None = None,
    ) -> None:
        self._grouping, self._deliver = grouping, deliver
        self._run, self._master, self._checker, self._pricer = run, master, checker, pricer
        self._repair, self._shortcuts = repair, shortcuts
        self._separators: dict[Flow, Separator] = {}
        self._verdicts: dict[bytes, Verdict] = {}
        self._handed_in: Sequence[Column] | None = None
        self._best_accepted = np.inf

    def check(self, x: Floats) -> Verdict:
        # A candidate that was cut off can come back, and then needs the same answer.
        key = _fingerprint(x)
        if key not in self._verdicts:
            self._verdicts[key] = self._judge(x)
        return self._verdicts[key]

    def suggest(self) -> Floats | None:
        """The run's best schedule as a solution of the master, if the engine lacks it."""
        with self._run.lock:
            columns, cost = self._run.columns, self._run.cost
        if columns is None or columns is self._handed_in or cost >= self._best_accepted - 1e-7:
            return None
        self._handed_in = columns
        x = self._master.solution(self._grouping.aggregate(columns) if self._grouping else columns)
        if x is not None:
            self._verdicts[_fingerprint(x)] = Verdict()
        return x

    def salvage(self, x: Floats) -> list[Column]:
        """The legal shifts among those peeled off a candidate."""
        peeled = (column for flow in self._master.flows for column in self._master.peel(flow, x))
        return [column for column in peeled if self._is_legal(column)]

    def _judge(self, x: Floats) -> Verdict:
        run, objective = self._run, self._master.model.objective(x)
        columns: list[Column] = []
        faults: list[Verdict] = []
        for flow in self._master.flows:
            split, verdict = self._judge_flow(flow, x)
            if verdict.undecided:
                run.stats["candidates"] += 1
                run.announce(CandidateEvent, objective, "undecided", 0, None, None)
                return verdict
            columns += split
            faults += [] if verdict.accepted else [verdict]
        if not faults and self._deliver is not None:
            if not self._deliver(columns, objective, "master"):
                if self._grouping and not self._grouping.is_exact:
                    return Verdict(undecided=True)
                return Verdict(excluded=np.concatenate([flow.arcs for flow in self._master.flows]))
            self._best_accepted = min(self._best_accepted, objective)
            return Verdict()
        run.stats["candidates"] += 1
        if not faults:
            self._best_accepted = min(self._best_accepted, objective)
            run.announce(CandidateEvent, objective, "accepted", 0, None, None)
            run.offer(columns, "master")
            return Verdict()

        cuts = [cut for verdict in faults for cut in verdict.cuts]
        run.stats.update(rejected=1, cuts=len(cuts), last_resorts=int(not cuts))
        repaired = None
        if run.options.uses("repair"):
            with run.timed("repair"):
                repaired = self._repair(columns)
        if repaired is None:
            run.announce(CandidateEvent, objective, "rejected", len(cuts), None, None)
        else:
            shifts, cost = run.compiled.to_shifts(repaired), run.compiled.cost(repaired)
            run.announce(CandidateEvent, objective, "rejected", len(cuts), shifts, cost)
            run.offer(repaired, "repair")
        return Verdict(cuts) if cuts else faults[0]

    def _judge_flow(self, flow: Flow, x: Floats) -> tuple[Sequence[Column], Verdict]:
        """The flow's verdict, with its shifts if it splits and else the legal ones among them."""
        peeled = self._master.peel(flow, x)
        legal = [column for column in peeled if self._is_legal(column)] if flow.relaxed else peeled
        if not flow.relaxed or (self._shortcuts and len(legal) == len(peeled)):
            return legal, Verdict()
        if self._shortcuts and (verdict := self._cut_off(flow, x)):
            return legal, verdict

        kind, usage = flow.kinds[0], self._master.usage(flow, x)
        paid = float(flow.network.cost @ x[flow.arcs])

        def matches(answer: Answer) -> bool:
            cost = sum(column.cost for column in answer.rows)
            return answer.verdict == "yes" and cost <= paid + 1e-7 + 1e-12 * paid

        answer = self._checker.split(kind, usage, _FIRST_EFFORT)
        if not matches(answer) and not self._shortcuts and (verdict := self._cut_off(flow, x)):
            return answer.rows or legal, verdict
        if answer.verdict == "unknown":
            answer = self._checker.split(kind, usage)
        if answer.verdict == "unknown":
            return legal, Verdict(undecided=True)
        if answer.verdict == "no":
            count = self._master.counts[[kind]]
            return legal, Verdict(excluded=np.concatenate([count, flow.usage]))
        # Where the cells split only along dearer paths, it is these paths that are no schedule.
        return answer.rows, Verdict() if matches(answer) else Verdict(excluded=flow.arcs)

    def _cut_off(self, flow: Flow, x: Floats) -> Verdict | None:
        if not self._run.options.uses("cuts"):
            return None
        with self._run.timed("cuts"):
            if flow not in self._separators:
                self._separators[flow] = Separator(self._run, self._pricer, self._master, flow)
            cut = self._separators[flow].cut(x)
        return None if cut is None else Verdict([cut])

    def _is_legal(self, column: Column) -> bool:
        counters = self._master.languages[column.kind].counters
        return all(c.allows(column.word) for c in counters) and self._run.compiled.accepts(column)


def _fingerprint(x: Floats) -> bytes:
    return blake2b(np.rint(x).astype(np.int32).tobytes(), digest_size=16).digest()
