"""The formulations that send flow through a shift graph."""

from dataclasses import replace

from scipy import sparse

from ..mip.master import Master
from ..mip.model import ModelBuilder
from ..pricing.layout import Floats
from ..pricing.network import unroll
from ..rules.compiled import Column, Compiled
from ..rules.counters import Language
from ..rules.graph import merged
from .employees import OneShift, add_counter_rows
from .factoring import factored
from .formulation import Formulation, Poll, require_room


def automaton_shift(compiled: Compiled, kind: int) -> OneShift:
    return _unit_flow(compiled, kind, compiled.kinds[kind].description.partial)


def grammar_shift(compiled: Compiled, kind: int) -> OneShift:
    """A language is taken as it was written, and plain rules as a grammar on blocks of work."""
    description = compiled.kinds[kind].description
    language = description.partial if description.rules.language else description.tight
    return _unit_flow(compiled, kind, language)


def _unit_flow(compiled: Compiled, kind: int, language: Language) -> OneShift:
    network = unroll(language.graph, compiled.kinds[kind].cell_cost)
    builder = ModelBuilder()
    used = builder.add_columns(1, upper=1)
    arcs = builder.add_columns(network.columns, network.cost, upper=1)
    builder.add_rows([(network.balance, arcs)], 0, 0)
    builder.add_rows([((network.root == 0) * 1.0, arcs), (-1.0, used)], 0, 0)
    cells = sparse.hstack([sparse.csr_array((network.cells.shape[0], 1)), network.cells], "csr")
    add_counter_rows(builder, language.counters, cells, compiled.width)
    return OneShift(
        builder.build(), cells, lambda x: next(network.peel(x[arcs], compiled.alphabet, [kind]))
    )


def implicit(compiled: Compiled, poll: Poll) -> Formulation:
    """The master is exact once its graphs hold all the counters."""
    graphs = {}
    for kind in compiled.kinds:
        poll()
        graphs[kind.description] = kind.description.complete.graph
    whole = factored(merged(list(graphs.values())))
    poll()
    languages = {
        description: Language(replace(whole, roots=(root,)))
        for description, root in zip(graphs, whole.roots, strict=True)
    }
    return _summed(compiled, [languages[kind.description] for kind in compiled.kinds])


def published_master(compiled: Compiled, poll: Poll) -> Formulation:
    """Only a relaxation: the shifts that it reads may break the counters."""
    return _summed(compiled, [kind.description.partial for kind in compiled.kinds])


def _summed(compiled: Compiled, languages: list[Language]) -> Formulation:
    master = Master(compiled, languages, side_rows=compiled.shared_rows)
    require_room(master.model.columns, master.model.matrix.nnz)

    def shifts(x: Floats) -> list[Column]:
        return [column for flow in master.flows for column in master.peel(flow, x)]

    return Formulation(master.model, shifts)
