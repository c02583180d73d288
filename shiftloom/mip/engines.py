"""The engines by name. Each is imported only when it is asked for."""

import math
from collections.abc import Callable

from ..model.errors import UnsupportedError
from .engine import Engine


def engine_named(name: str, patience: Callable[[], float] = lambda: math.inf) -> Engine:
    """`patience` gives the seconds that the engine may wait for a licence."""
    try:
        if name == "gurobi":
            from .gurobi import Gurobi

            return Gurobi(patience)
        if name == "scip":
            from .scip import Scip

            return Scip()
        assert name == "highs", name
        from .highs import Highs

        return Highs()
    except ImportError as error:
        raise UnsupportedError(f"the engine {name} cannot be loaded: {error}") from None
