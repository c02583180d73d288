"""One shift type as four languages, each built when first asked for."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property

from ..model.clock import UNLIMITED
from ..model.errors import TooLargeError
from ..model.languages import Grammar
from ..model.limits import MOST_GRAPH_ARCS
from ..model.problem import Problem, clock_of
from ..model.shift_type import ShiftType, bound_language
from ..model.step_rule import rule_name
from .activity_cap import confined
from .alphabet import Alphabet, Word
from .automaton import automaton_graph
from .blocks import block_graph
from .counters import Counter, Language, absorb, amounts_of, count_range
from .languages.product import language_graph
from .plain import PlainRules
from .steps.compiling import Stepped, compile_steps
from .surcharges import Surcharges
from .tracing.compiling import compile_functions

# Moving a counter into the graph makes every search on it slower and every bound from it tighter.
_TIGHT_ARCS = 250_000
_TIGHT_ARCS_PER_ACTIVITY = 4_000
_TIGHT_ARCS_FOR_LEAST = 50_000
_ARCS_FOR_WORK = 40  # times the graph's own, while it is built
_QUICK = 0.008  # a share of the limits on compiling; step rules that need more can be put off


class Description:
    """All four languages hold the same shifts at the same costs. They differ in how much the
    graph says and how much is left to counters. What no graph holds is left to `surcharge`.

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
        self.rules, self._problem, self._alphabet = rules, problem, alphabet
        self._implied, self._by_work = tuple(implied), by_work
        self._work = Counter("work", frozenset(range(alphabet.activities)), 0, UNLIMITED)
        self.plain = PlainRules(problem, rules, alphabet, width)
        self._clock = clock_of(problem)
        self._language = bound_language(rules, alphabet.names[: alphabet.activities], self._clock)
        self._before_putting_off: Description | None = None

    def putting_off(self) -> "Description":
        """The same shifts, with the step rules that are slow to compile left to the search."""
        if not self.rules.step_rules or self._language is not None or "_stepped" in vars(self):
            return self
        stepped = compile_steps(self.rules, self.plain, self._clock.periods, _QUICK)
        if stepped.error or not stepped.left_out:
            return self.given(stepped)
        other = self.given(stepped._replace(left_out=[(rule, "") for rule, _ in stepped.left_out]))
        other._before_putting_off = self
        return other

    def with_functions(self, stopped: Callable[[], bool]) -> "Description":
        """The same shifts, with all functions that compile or can be traced in the graphs."""
        own = self._before_putting_off or self
        stepped = compile_functions(self._problem, self.rules, self.plain, own._stepped, stopped)
        return own if stepped is own._stepped else own.given(stepped)

    def given(self, stepped: Stepped) -> "Description":
        """The same shifts, with graphs that are built on another language."""
        other = copy(self)
        for name, member in vars(Description).items():
            if isinstance(member, cached_property):
                vars(other).pop(name, None)
        vars(other).update(_stepped=stepped, _before_putting_off=None)
        return other

    @cached_property
    def partial(self) -> Language:
        """The smallest graph, as in the published method. It may have cycles.

        It is an automaton, unless the type has a grammar or a compiled step rule.
        """
        return self._capped(self._partial)

    @cached_property
    def tight(self) -> Language:
        """A graph without cycles that holds every counter that does not make it explode."""
        is_priced = self._cap and self._priced is self._tight
        return self.priced if is_priced else self._capped(self._tight)

    @cached_property
    def priced(self) -> Language:
        """`tight`, made for the kernels. A shift may have several derivations."""
        return self._priced_with_cap or self._priced

    @cached_property
    def complete(self) -> Language:
        """A graph without cycles or counters. Raises `TooLargeError` where that explodes."""
        return _absorbing_all(self.tight, _TIGHT_ARCS * 2)

    @property
    def is_plain(self) -> bool:
        """Whether `plain` says all that the graphs do."""
        return not (self.is_ambiguous or self._stepped.language)

    @property
    def is_ambiguous(self) -> bool:
        """Whether a shift may have several derivations in `tight`."""
        return self._language is not None or self._priced_with_cap is not None

    @cached_property
    def _stepped(self) -> Stepped:
        return compile_steps(self.rules, self.plain, self._clock.periods)

    @property
    def _cap(self) -> int | None:
        return None if "most_activities" in self._stepped.held else self.plain.most_activities

    @cached_property
    def _priced_with_cap(self) -> Language | None:
        """None if there is no cap on activities, or if the graphs have no room for it."""
        if self._cap:
            with suppress(TooLargeError):
                return self._confined(self._priced, self._cap, _TIGHT_ARCS)
        return None

    def _capped(self, language: Language) -> Language:
        if self._cap and self._priced_with_cap:
            return self._confined(language, self._cap, MOST_GRAPH_ARCS)
        return language

    def _confined(self, language: Language, most: int, most_arcs: int) -> Language:
        graph = confined(language.graph, list(self.plain.stretches), most, most_arcs)
        return Language(graph, language.counters).simplified()

    @cached_property
    def _partial(self) -> Language:
        if self._stepped.language is not None:
            return self._stepped.language
        if self._language is None:
            graph = automaton_graph(self.plain)
        else:
            is_grammar = isinstance(self.rules.language, Grammar)
            graph = language_graph(self._language, is_grammar, self.plain, self._clock)
        return Language(graph, self.plain.counters).simplified()

    @cached_property
    def _tight(self) -> Language:
        if self._has_plain_graphs:
            return self._tightened(
                Language(block_graph(self.plain), self.plain.counters).simplified()
            )
        language = self._partial
        try:
            return self._tightened(language)
        except TooLargeError:
            # The length alone ends all cycles, and then the other counters may stay outside.
            length = next(c for c in language.counters if c.name == "length")
            return self._tightened(language.absorbing(length).simplified())

    @cached_property
    def _priced(self) -> Language:
        plain = self.plain
        if (
            self._has_plain_graphs
            and plain.direct_changes
            and not plain.change_cost_at_pause
            and not any(map(self._is_on_one_activity, plain.counters))
        ):
            language = Language(block_graph(plain, merging=True), plain.counters)
            language = self._tightened(language.simplified())
        else:
            language = self._tight
        if not self._by_work and not self._implied:
            return language
        graph = language.graph
        if self._by_work:
            with suppress(TooLargeError):
                most_arcs = min(_ARCS_FOR_WORK * graph.size, 2 * _TIGHT_ARCS)
                graph = absorb(graph, self._work, most_arcs, exact=True)
        implied = tuple(c for c in self._implied if 2 * c.most < self.plain.longest)
        return Language(graph, language.counters + implied)

    @property
    def _has_plain_graphs(self) -> bool:
        return self._language is None and self._stepped.language is None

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
    def lengths(self) -> tuple[int, int]:
        """Bounds on the length of a shift."""
        graph = self.priced.graph
        least, most = count_range(graph, frozenset(range(len(self._alphabet.names))))
        return least[graph.roots[0]], min(most[graph.roots[0]], self.plain.longest)

    @cached_property
    def left_out(self) -> list[str]:
        """The rules that a graph might have held, but that are left to the search, and why."""
        steps = self._stepped.left_out
        found = [f"the step rule {rule_name(rule)} ({why})" for rule, why in steps if why]
        if self._cap and not self._priced_with_cap:
            found.append("most_activities (there are too many ways to choose the activities)")
        return found

    @cached_property
    def judged(self) -> bool:
        """Whether `surcharge` has a say. Finding out may build the graphs."""
        return self.surcharges.has_a_say

    @property
    def surcharged(self) -> bool:
        """Whether `surcharge` can be anything but 0 or infinite."""
        return self.surcharges.can_charge

    def surcharge(self, start: int, word: Word) -> float:
        """What a shift of the graphs costs beyond them: never negative, and infinite if refused."""
        return self.surcharges.of(start, word) if self.judged else 0.0

    @cached_property
    def surcharges(self) -> Surcharges:
        cap = None if self._priced_with_cap else self._cap
        return Surcharges(self.rules, self._stepped, cap, self._alphabet, self._clock)

    def _is_on_one_activity(self, counter: Counter) -> bool:
        activities = self._alphabet.activities
        return activities > 1 and len(counter.symbols) == 1 and min(counter.symbols) < activities


def _absorbing_all(language: Language, most_arcs: int) -> Language:
    while language.counters:
        language = language.absorbing(language.counters[0], most_arcs).simplified()
    return language
