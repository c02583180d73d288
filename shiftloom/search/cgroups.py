"""The CPU and memory that Linux allows this process, as in a container or a cluster's job.

Both versions of control groups are read. A limit on any enclosing group holds too.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_MOUNTS = Path("/sys/fs/cgroup")


def cpu_quota() -> float:
    """In cores; infinite where there is none."""
    quotas = []
    for group in _groups("cpu"):
        numbers = _numbers(group, "cpu.max") or _numbers(
            group, "cpu.cfs_quota_us", "cpu.cfs_period_us"
        )
        if len(numbers) == 2 and min(numbers) > 0:
            quotas.append(numbers[0] / numbers[1])
    return min(quotas, default=math.inf)


def memory_cap() -> float:
    """In bytes; infinite or huge where there is none."""
    names = ("memory.max", "memory.limit_in_bytes")
    caps = (cap for group in _groups("memory") for name in names for cap in _numbers(group, name))
    return min(caps, default=math.inf)


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's group and of those above it.

    Not all need exist: a container may see its own group at the top, under the host's path.
    """
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text(errors="surrogateescape").splitlines():
            _, controllers, name = line.split(":", 2)
            if not controllers or controller in controllers.split(","):  # version 2 lists none
                path = PurePosixPath(name.lstrip("/"))
                yield from (_MOUNTS / controllers / folder for folder in (path, *path.parents))


def _numbers(group: Path, *names: str) -> list[int]:
    """None at all if a file is missing or says `max`."""
    try:
        return [int(word) for name in names for word in (group / name).read_text().split()]
    except (OSError, ValueError):
        return []
