"""Rules as patterns, automata and grammars. docs/languages.md gives the notation."""

from .definitions import Automaton, Grammar, Pattern, Transition

__all__ = ["Automaton", "Grammar", "Pattern", "Transition"]
