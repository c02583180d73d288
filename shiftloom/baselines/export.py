"""A method's model, for other solvers to read, and its LP bound."""

import os
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy import sparse

from ..mip.model import Model
from ..model.errors import InputError
from ..model.problem import Problem
from ..rules.compile import compile_problem
from .models import FORMULATIONS, formulate

_SUFFIXES = (".mps", ".lp")


def export_model(problem: Problem, path: str | os.PathLike[str], method: str = "implicit") -> None:
    """Write the method's model as MPS or LP, going by the end of the file's name.

    Its objective is the cost of the schedule. For `hybrid-plain` it is the master, which is only
    a relaxation. Raises `UnsupportedError` where the method cannot take the problem.
    """
    require_model_path(path)
    write_model(model_of(problem, method), path)


def lp_bound(problem: Problem, method: str = "implicit") -> float:
    """The value of the LP relaxation of the method's model; infinite if it has no solution."""
    from .relaxation import relaxation_value

    return relaxation_value(model_of(problem, method))


def model_of(problem: Problem, method: str) -> Model:
    if not isinstance(problem, Problem):
        raise InputError(f"must be a Problem, not {type(problem).__name__}", "problem")
    if method not in list(FORMULATIONS):
        cause = f"{method!r} is not a method with one model; choose from {', '.join(FORMULATIONS)}"
        raise InputError(cause, "method")
    return formulate(method, compile_problem(problem)).model


def require_model_path(path: str | os.PathLike[str]) -> None:
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"the name must end in {' or '.join(_SUFFIXES)}", file=str(path))


def write_model(model: Model, path: str | os.PathLike[str]) -> None:
    """The file appears whole or not at all."""
    from highspy import HighsStatus

    from ..mip.highs import loaded

    target = Path(path).resolve()
    try:
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not an ordinary file")
        with TemporaryDirectory(prefix=".shiftloom-", dir=target.parent) as folder:
            draft = Path(folder, "model" + Path(path).suffix.lower())
            if loaded(_with_constant_as_column(model)).writeModel(str(draft)) == HighsStatus.kError:
                raise OSError(0, "HiGHS failed to write it")
            draft.replace(target)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", file=str(path)) from None


def _with_constant_as_column(model: Model) -> Model:
    """Readers disagree on a constant in the objective, but not on a last column fixed at 1."""
    if model.columns and not model.offset:
        return model
    return replace(
        model,
        cost=np.append(model.cost, model.offset),
        lower=np.append(model.lower, 1.0),
        upper=np.append(model.upper, 1.0),
        integer=np.append(model.integer, False),
        priority=np.append(model.priority, 0),
        matrix=sparse.hstack([model.matrix, sparse.csr_array((model.rows, 1))], format="csr"),
        offset=0.0,
    )
