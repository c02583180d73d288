"""The graph of a type that has a language."""

from ...model.clock import Clock
from ...model.languages.binding import Definitions, Machine
from ..graph import ShiftGraph
from ..plain import PlainRules
from .acceptors import MachineAcceptor, PatternAcceptor
from .context_free import grammar_graph
from .regular import regular_graph


def language_graph(
    language: Machine | Definitions, is_grammar: bool, rules: PlainRules, clock: Clock
) -> ShiftGraph:
    """The shifts that the language and all plain rules but the counters allow."""
    if isinstance(language, Machine):
        return regular_graph(MachineAcceptor(language), language.rest, rules, clock)
    if is_grammar:
        return grammar_graph(language, rules, clock)
    longest = rules.longest if language.rest is None else clock.periods
    return regular_graph(PatternAcceptor(language.start, longest), language.rest, rules, clock)
