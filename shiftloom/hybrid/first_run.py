"""Halves the first run's wait, by compiling one of the two large kernels in a second process."""

import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..colgen.descent import descend
from ..colgen.relaxation import Relaxation
from ..formulation.draft import Draft
from ..heuristics.walk import walk
from ..heuristics.workshop import Shared, Workshop
from ..native.compile_clock import COMPILING

_PROGRAM = (
    "import pickle, sys; sys.path[:] = sys.argv[1:]; "
    "from shiftloom.heuristics.walk import walk; walk.compile(pickle.load(sys.stdin.buffer))"
)
_MOST_SECONDS = 60


def compile_side_by_side(shared: Shared) -> None:
    """The other process leaves its kernel in the cache. If it fails, this one compiles that too."""
    kernels: list[Any] = [walk, descend]
    # The small kernels are used earlier, so they have shown whether the cache is empty.
    is_first = COMPILING.seconds() > 0 and not any(kernel.signatures for kernel in kernels)
    # In a frozen or embedding program, the executable is that program.
    if not is_first or not Path(sys.executable or "").name.lower().startswith("python"):
        return
    types = Workshop(shared, 0).walker.kernel_types()
    other = threading.Thread(target=_compile_elsewhere, args=(types,), daemon=True)
    with COMPILING.counting():
        other.start()
        Relaxation(shared.pricer, Draft(shared.groups)).advance(0)
        other.join()


def _compile_elsewhere(types: tuple[Any, ...]) -> None:
    with suppress(OSError, subprocess.SubprocessError):
        subprocess.run(
            [sys.executable, "-c", _PROGRAM, *map(str, sys.path)],
            input=pickle.dumps(types),
            capture_output=True,
            timeout=_MOST_SECONDS,
            check=True,
        )
