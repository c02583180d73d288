"""Patterns, automata and grammars, joined with a type's plain rules into one graph."""
