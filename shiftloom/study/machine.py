"""The hardware and the versions that a run was made with."""

import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from typing import Any

import psutil

from .. import __version__
from ..search.cgroups import memory_cap
from ..search.options import available_cores
from .job import MEGABYTE

_LIBRARIES = ("ortools", "pyscipopt", "highspy", "gurobipy", "numba", "numpy")
_SHARE_FOR_RUNS = 0.8


@cache
def describe_machine() -> dict[str, Any]:
    versions = {"shiftloom": __version__, "python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return {
        "processor": _processor(),
        "cores": available_cores(),
        "memory_mb": round(total_memory()),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": versions,
    }


def total_memory() -> float:
    """In megabytes. A container's share counts, where there is one."""
    return float(min(psutil.virtual_memory().total, memory_cap())) / MEGABYTE


def memory_for_runs() -> float:
    """The megabytes that a batch's runs share."""
    return _SHARE_FOR_RUNS * total_memory()


def _processor() -> str:
    with suppress(OSError), open("/proc/cpuinfo", encoding="utf-8") as lines:
        for line in lines:
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
