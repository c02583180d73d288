"""One shift type as four languages, each built when first asked for."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

from ..model.clock import UNLIMITED
from ..model.errors import TooLargeError
from ..model.languages import Grammar
from ..model.problem import Problem, clock_of
from ..model.schedule import Shift
from ..model.shift_type import ShiftType, bound_language
from .alphabet import Alphabet, Word
from .automaton import automaton_graph
from .blocks import block_graph
from .counters import Counter, Language, absorb, amounts_of, count_range
from .languages.product import language_graph
from .plain import PlainRules

# Moving a counter into the graph makes every search on it slower and every bound from it tighter.
_TIGHT_ARCS = 250_000
_TIGHT_ARCS_PER_ACTIVITY = 4_000
_TIGHT_ARCS_FOR_LEAST = 50_000
_ARCS_FOR_WORK = 40  # times the graph's own, while it is built


class Description:
    """All four languages hold the same shifts at the same costs. They differ in how much the
    graph says and how much is left to counters. None of them knows the `accept` function.

    `implied` are counters that rules across shifts imply, and `by_work` says that such rules ask
    for a shift's amount of work. Both concern `priced` alone.
    """

    def __init__(
        self,
        problem: Problem,
        rules: ShiftType,
        alphabet: Alphabet,
        width: int,
        implied: Sequence[Counter] = (),
        by_work: bool = False,
    ) -> None:
        self.rules, self._alphabet = rules, alphabet
        self._implied, self._by_work = tuple(implied), by_work
        self._work = Counter("work", frozenset(range(alphabet.activities)), 0, UNLIMITED)
        self.plain = PlainRules(problem, rules, alphabet, width)
        self._clock = clock_of(problem)
        self._language = bound_language(rules, alphabet.names[: alphabet.activities], self._clock)

    @cached_property
    def partial(self) -> Language:
        """The smallest graph, as in the published method. It may have cycles.

        It is an automaton, unless the type's language is a grammar.
        """
        if self._language is None:
            graph = automaton_graph(self.plain)
        else:
            is_grammar = isinstance(self.rules.language, Grammar)
            graph = language_graph(self._language, is_grammar, self.plain, self._clock)
        return Language(graph, self.plain.counters).simplified()

    @cached_property
    def tight(self) -> Language:
        """A graph without cycles that holds every counter that does not make it explode."""
        if self._language is None:
            return self._tightened(
                Language(block_graph(self.plain), self.plain.counters).simplified()
            )
        language = self.partial
        try:
            return self._tightened(language)
        except TooLargeError:
            # The length alone ends all cycles, and then the other counters may stay outside.
            length = next(c for c in language.counters if c.name == "length")
            return self._tightened(language.absorbing(length).simplified())

    @cached_property
    def priced(self) -> Language:
        """`tight`, made for the kernels. A shift may have several derivations."""
        plain = self.plain
        if (
            self._language is None
            and plain.direct_changes
            and not plain.change_cost_at_pause
            and not any(map(self._is_on_one_activity, plain.counters))
        ):
            language = Language(block_graph(plain, merging=True), plain.counters)
            language = self._tightened(language.simplified())
        else:
            language = self.tight
        graph = language.graph
        if self._by_work:
            with suppress(TooLargeError):
                graph = absorb(graph, self._work, _ARCS_FOR_WORK * graph.size, exact=True)
        return Language(
            graph, language.counters + Language(graph, self._implied).simplified().counters
        )

    @cached_property
    def works(self) -> list[int]:
        """The amounts of work that a shift can have, and perhaps more."""
        return amounts_of(self.priced.graph, self._work.symbols)

    @cached_property
    def paid_times(self) -> list[int]:
        """The seconds that a shift can count as, and perhaps more."""
        weights = self._alphabet.paid_weights(self.rules, self._clock)
        paid = frozenset(weights[: self._alphabet.start].nonzero()[0].tolist())
        fixed = int(weights[self._alphabet.start])
        return [fixed + n * self._clock.seconds for n in amounts_of(self.priced.graph, paid)]

    def _tightened(self, language: Language) -> Language:
        by_activity = [c for c in language.counters if self._is_on_one_activity(c)]
        for counter in language.counters:
            if counter in by_activity or counter not in language.counters:
                continue
            if language.graph.acyclic:
                with suppress(TooLargeError):
                    language = language.absorbing(counter, _TIGHT_ARCS).simplified()
            else:
                language = language.absorbing(counter).simplified()
        # A search finds out only at a shift's end that an activity got too little.
        with suppress(TooLargeError):
            for counter in (counter for counter in by_activity if counter.least):
                language = language.absorbing(counter, _TIGHT_ARCS_FOR_LEAST).simplified()
        if len(by_activity) <= 2:
            with suppress(TooLargeError):
                language = _absorbing_all(language, _TIGHT_ARCS_PER_ACTIVITY)
        return language

    @cached_property
    def complete(self) -> Language:
        """A graph without cycles or counters. Raises `TooLargeError` where that explodes."""
        return _absorbing_all(self.tight, _TIGHT_ARCS * 2)

    @cached_property
    def lengths(self) -> tuple[int, int]:
        """Bounds on the length of a shift."""
        graph = self.priced.graph
        least, most = count_range(graph, frozenset(range(len(self._alphabet.names))))
        return least[graph.roots[0]], min(most[graph.roots[0]], self.plain.longest)

    @property
    def judged(self) -> bool:
        """Whether Python functions have a say beyond the graphs, through `surcharge`."""
        return self.rules.accept is not None

    def surcharge(self, start: int, word: Word) -> float:
        """What a shift of the graphs costs beyond them: never negative, and infinite if refused."""
        accept = self.rules.accept
        if not accept or accept(Shift(self._alphabet.segments(start, word), self.rules.name)):
            return 0.0
        return math.inf

    def accepts(self, start: int, word: Word) -> bool:
        return self.surcharge(start, word) < math.inf

    def _is_on_one_activity(self, counter: Counter) -> bool:
        activities = self._alphabet.activities
        return activities > 1 and len(counter.symbols) == 1 and min(counter.symbols) < activities


def _absorbing_all(language: Language, most_arcs: int) -> Language:
    while language.counters:
        language = language.absorbing(language.counters[0], most_arcs).simplified()
    return language
