"""The shifts that a graph derives, by trying every derivation."""

import numpy as np

from shiftloom.pricing.network import unroll


def derived(compiled, kind, language):
    """The rows of all derivations that obey the counters."""
    network = unroll(language.graph, compiled.kinds[kind].cell_cost)

    def completions(chosen, pending):
        if not pending:
            yield network.row(chosen, compiled.alphabet, kind)
            return
        for column in np.flatnonzero(network.head == pending[0]).tolist():
            children = network.children.indices[
                slice(*network.children.indptr[column : column + 2])
            ]
            yield from completions([*chosen, column], [*pending[1:], *children])

    rows = completions([], [-1])
    return [row for row in rows if all(c.allows(row.word) for c in language.counters)]


def rounded(rows):
    return sorted(row._replace(cost=round(row.cost, 9)) for row in rows)
