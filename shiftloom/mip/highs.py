"""HiGHS, for LPs and for MIPs that need no lazy constraints."""

from typing import Any

import highspy
import numpy as np

from .engine import Engine, Outcome, Relay, Settings
from .model import Model

_STATUS = highspy.HighsModelStatus
_NO_SOLUTION = (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible, _STATUS.kObjectiveBound)


def loaded(model: Model, threads: int = 1) -> Any:
    """A silent HiGHS that holds the model."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    # The calling thread keeps its first pool of workers, and refuses to run with another size.
    highs.resetGlobalScheduler(True)
    highs.setOptionValue("threads", threads)
    matrix = model.matrix
    highs.passModel(
        model.columns, model.rows, matrix.nnz, int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize), model.offset, model.cost, model.lower, model.upper,
        model.row_lower, model.row_upper, matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32), matrix.data, model.integer.astype(np.int32),
    )  # fmt: skip
    return highs


class Highs(Engine):
    name = "highs"
    has_lazy_constraints = False

    def _solve(self, model: Model, settings: Settings, relay: Relay) -> Outcome:
        highs, is_mip = loaded(model, settings.threads), bool(model.integer.any())
        highs.setOptionValue("time_limit", float(settings.seconds))
        highs.setOptionValue("random_seed", settings.seed)
        highs.setOptionValue("mip_rel_gap", float(settings.gap))
        highs.setOptionValue("mip_abs_gap", 1e-7)
        if settings.nodes is not None:
            highs.setOptionValue("mip_max_nodes", settings.nodes)
        if is_mip and settings.cutoff < np.inf:
            highs.setOptionValue("objective_bound", float(settings.cutoff))
        if is_mip and settings.start is not None:
            highs.setSolution(
                model.columns, np.arange(model.columns, dtype=np.int32), settings.start
            )

        def poll(event: Any) -> None:
            if is_mip:
                relay.bounded(event.data_out.mip_dual_bound)
            if relay.stopped():
                event.interrupt()

        def found(event: Any) -> None:
            if event.data_out.objective_function_value <= settings.cutoff:
                relay.found(np.array(event.data_out.mip_solution))

        if is_mip:
            highs.cbMipInterrupt.subscribe(poll)
            highs.cbMipImprovingSolution.subscribe(found)
        else:
            highs.cbSimplexInterrupt.subscribe(poll)
            highs.cbIpmInterrupt.subscribe(poll)
        highs.run()

        status, info = highs.getModelStatus(), highs.getInfo()
        nodes = max(info.mip_node_count, 0)
        if status in _NO_SOLUTION:
            return Outcome("finished", None, np.inf, nodes)
        solved = status == _STATUS.kOptimal
        x = None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            x = relay.rounded(np.array(highs.getSolution().col_value))
        bound = info.objective_function_value if solved else -np.inf
        if is_mip and (solved or info.mip_node_count >= 0):
            bound = info.mip_dual_bound
        return Outcome("finished" if solved else "stopped", x, bound, nodes)
