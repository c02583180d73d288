"""The shifts of an ambiguous graph as a deterministic one, which can be counted."""

from collections.abc import Iterator
from functools import cache, reduce

import numpy as np

from ...model.errors import TooLargeError
from ..alphabet import Alphabet
from ..graph import EMPTY, Arc, GraphBuilder, ShiftGraph, leaf

_MOST_STEPS = 2_000_000
_TOO_LARGE = "the language is too large or too ambiguous for its shifts to be counted"
_NO_WORD, _EMPTY_WORD = 0, 1

Edges = tuple[tuple[int, int], ...]


def without_ambiguity(graph: ShiftGraph, alphabet: Alphabet) -> ShiftGraph:
    """Derives each shift of an acyclic graph just once, at no cost. May raise `TooLargeError`."""
    sets = _WordSets()
    try:
        shifts = reduce(sets.union, _sets_of_root(graph, alphabet, sets), _NO_WORD)
    except RecursionError:
        raise TooLargeError(_TOO_LARGE) from None
    builder = GraphBuilder(graph.symbols, graph.width)

    def arcs_of(words: int) -> Iterator[Arc]:
        for symbol, others in sets.nodes[words][1]:
            if symbol == alphabet.end:
                yield leaf(symbol), EMPTY, 0, 0.0
            else:
                yield leaf(symbol), builder.lazy(arcs_of, others), 1, 0.0

    starts: dict[int, list[int]] = {}
    for letter, words in sets.nodes[shifts][1]:
        starts.setdefault(words, []).append(letter - alphabet.size)
    root = builder.node()
    for words, periods in starts.items():
        gate = builder.gate(np.isin(np.arange(graph.width), periods))
        mark = builder.behind(gate, leaf(alphabet.start))
        builder.add(root, [(mark, builder.lazy(arcs_of, words), 0, 0.0)])
    return builder.finish([root])


def _sets_of_root(graph: ShiftGraph, alphabet: Alphabet, sets: "_WordSets") -> list[int]:
    """The root's words at each period. A start mark is a letter that tells its period."""
    width = graph.width
    table = np.full((len(graph.arcs), 2 * width), _NO_WORD)
    table[EMPTY] = _EMPTY_WORD
    for symbol in range(graph.symbols):
        table[leaf(symbol)] = sets.letter(symbol)
    table[leaf(alphabet.start), :width] = [sets.letter(alphabet.size + t) for t in range(width)]
    table[leaf(graph.symbols) : graph.leaves] = _EMPTY_WORD
    table[leaf(graph.symbols) : graph.leaves, :width][np.isinf(graph.gates)] = _NO_WORD
    for node in range(graph.leaves, len(graph.arcs)):
        parts = [
            table[child, shift : shift + width]
            for left, right, offset, _ in graph.arcs[node]
            for child, shift in ((left, 0), (right, min(offset, width)))
        ]
        by_period = np.array(parts).reshape(len(parts), width).T
        if (by_period == by_period[0]).all():
            by_period = by_period[:1]
        found = [sets.union_of_joins(tuple(row)) for row in by_period.tolist()]
        table[node, :width], table[node, width:] = found, found[-1]
    words: list[int] = table[graph.roots[0], :width].tolist()
    return words


class _WordSets:
    """Finite sets of words, each a state of one shared minimal automaton."""

    def __init__(self) -> None:
        self.nodes: list[tuple[bool, Edges]] = [(False, ()), (True, ())]
        self._numbers = {node: number for number, node in enumerate(self.nodes)}
        self._steps = 0
        self.union, self.join = cache(self._union), cache(self._join)
        self.union_of_joins = cache(self._union_of_joins)

    def letter(self, letter: int) -> int:
        return self._number(False, ((letter, _EMPTY_WORD),))

    def _number(self, accepts: bool, edges: Edges) -> int:
        self._steps += 1
        if self._steps > _MOST_STEPS:
            raise TooLargeError(_TOO_LARGE)
        number = self._numbers.setdefault((accepts, edges), len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append((accepts, edges))
        return number

    def _union(self, first: int, second: int) -> int:
        if first == second or _NO_WORD in (first, second):
            return first or second
        edges = dict(self.nodes[first][1])
        for letter, others in self.nodes[second][1]:
            edges[letter] = self.union(edges[letter], others) if letter in edges else others
        accepts = self.nodes[first][0] or self.nodes[second][0]
        return self._number(accepts, tuple(sorted(edges.items())))

    def _join(self, first: int, second: int) -> int:
        if _NO_WORD in (first, second):
            return _NO_WORD
        if _EMPTY_WORD in (first, second):
            return max(first, second)
        accepts, edges = self.nodes[first]
        longer = tuple([(letter, self.join(others, second)) for letter, others in edges])
        return self.union(self._number(False, longer), second if accepts else _NO_WORD)

    def _union_of_joins(self, pairs: tuple[int, ...]) -> int:
        return reduce(self.union, map(self.join, pairs[::2], pairs[1::2]), _NO_WORD)
