"""Where compiled kernels are saved. A cache that fails costs time, and never a solve."""

import os
import pickle
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache, NullCache

_FILE_ERRORS = (OSError, EOFError, pickle.UnpicklingError)


def cache_for(function: Callable[..., Any]) -> Any:
    """In one of numba's own folders, or else among the temporary files, or else nowhere."""
    with suppress(RuntimeError):  # numba's word that it can write to none of its folders
        return _ForgivingCache(function)
    chosen = config.CACHE_DIR
    try:
        config.CACHE_DIR = str(_private_temporary_folder())
        return _ForgivingCache(function)
    except (OSError, RuntimeError):
        return NullCache()
    finally:
        config.CACHE_DIR = chosen


def _private_temporary_folder() -> Path:
    """The cache holds code, so a folder that another user could have filled is refused."""
    user = os.geteuid() if hasattr(os, "geteuid") else None  # on Windows each has their own
    folder = Path(tempfile.gettempdir(), f"shiftloom-kernels-{user or 0}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    is_private = user is None or (found.st_uid == user and not found.st_mode & 0o022)
    if not (stat.S_ISDIR(found.st_mode) and is_private):
        raise PermissionError(folder)
    return folder


class _ForgivingCache(FunctionCache):
    """Takes a full disk, or a file that is cut short or unreadable, for a miss."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except _FILE_ERRORS:
            with suppress(OSError):
                self.flush()  # so that the kernel can be saved afresh
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(*_FILE_ERRORS):
            super().save_overload(signature, compiled)
