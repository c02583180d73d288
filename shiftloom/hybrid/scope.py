"""What the hybrid methods cannot take."""

from ..mip.engine import Engine
from ..mip.running import engine_for
from ..model.errors import UnsupportedError
from ..search.run import Run


def require_unlinked(run: Run) -> None:
    if run.compiled.linked:
        raise UnsupportedError(
            f"{run.options.method} cannot take tasks, or people who work several shifts, because "
            "it treats shifts as independent; use the method branch-price"
        )


def require_lazy_constraints(run: Run) -> None:
    if run.options.engine == "highs":
        raise UnsupportedError(
            f"{run.options.method} needs lazy constraints, which highs lacks; "
            "use the engine scip or gurobi"
        )


def lazy_engine(run: Run) -> Engine:
    require_lazy_constraints(run)
    return engine_for(run)
