"""The engines by name. Each is imported only when it is asked for."""

from functools import cache

from ..model.errors import UnsupportedError
from .engine import Engine


def engine_named(name: str) -> Engine:
    """`auto` is Gurobi where it has a full licence, and else SCIP."""
    if name == "auto":
        name = "gurobi" if _has_full_gurobi() else "scip"
    try:
        if name == "gurobi":
            from .gurobi import Gurobi

            return Gurobi()
        if name == "scip":
            from .scip import Scip

            return Scip()
        from .highs import Highs

        return Highs()
    except ImportError as error:
        raise UnsupportedError(f"the engine {name} cannot be loaded: {error}") from None


@cache
def _has_full_gurobi() -> bool:
    try:
        from .gurobi import has_full_licence
    except ImportError:
        return False
    return has_full_licence()
