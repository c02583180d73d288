"""Makes a process ready to solve at once, without running a solver in it.

A solver may leave threads, locks and licences behind, and none of those survives a fork.
"""

import pickle
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import shiftloom

from .job import Job

# The module and name of a compiled kernel, and the types that it was called with.
Kernel = tuple[str, str, Any]

_ABOVE_THE_SOLVER = ("cli", "study", "formats", "report", "__main__")


def import_solvers() -> None:
    """A module that cannot be loaded is left for the run that needs it to report."""
    import_module("cloudpickle")
    names = ["shiftloom.formats.saved.result_file"]
    for part in pkgutil.iter_modules(shiftloom.__path__):
        if part.name not in _ABOVE_THE_SOLVER:
            folder, home = Path(shiftloom.__path__[0], part.name), f"shiftloom.{part.name}."
            found = pkgutil.walk_packages([str(folder)], home, onerror=lambda name: None)
            names += [module.name for module in found]
    for name in names:
        with suppress(Exception):
            import_module(name)


def kernels_in_use() -> set[Kernel]:
    from numba.extending import is_jitted

    return {
        (home, name, signature)
        for home, module in list(sys.modules.items())
        if home.startswith("shiftloom.")
        for name, value in list(vars(module).items())
        if is_jitted(value) and value.__module__ == home
        for signature in value.signatures
    }


def load_kernels(kernels: set[Kernel]) -> None:
    """Load from the disk cache what a run has used, so that no later run has to."""
    for home, name, signature in kernels:
        with suppress(Exception):
            getattr(import_module(home), name).compile(signature)


def rehearsal(options: dict[str, Any]) -> Job:
    """A small job for the same method, which shows the kernels that it will need."""
    from ..model.problem import Activity, Problem
    from ..model.shift_type import Pause, ShiftType

    demands = {"till": [1, 2, 2, 1, 2, 1], "floor": [0, 1, 1, 1, 0, 1]}
    problem = Problem(
        period="1h",
        staff=3,
        activities=tuple(Activity(name=name, demand=tuple(row)) for name, row in demands.items()),
        shift_types=(
            ShiftType(name="day", work=3, length=4, pauses=(Pause(name="break", count=1),)),
        ),
    )
    # Methods with no bound stop only at the limit, so it is short.
    return Job(pickle.dumps(problem), {**options, "time_limit": 0.5, "threads": 1}, None)
