"""A sheet of a workbook, which is read only when it is wanted."""

import re
import zipfile
from collections.abc import Callable
from typing import NamedTuple

from ....model.errors import InputError
from ....model.limits import MOST_UNPACKED_BYTES
from ..grid import Table

_MOST_WHOLE_BYTES = 32 * 2**20


class Sheet(NamedTuple):
    name: str
    visible: bool
    read: Callable[[], Table]


def require_modest_archive(archive: zipfile.ZipFile, streamed: list[str]) -> None:
    """The `streamed` parts are read a row at a time, but every other part is held whole."""
    parts = [
        part for part in archive.infolist() if not re.search("/media/|^Pictures/", part.filename)
    ]
    total = sum(part.file_size for part in parts)
    whole = total - sum(archive.getinfo(name).file_size for name in set(streamed))
    if total > MOST_UNPACKED_BYTES or whole > _MOST_WHOLE_BYTES:
        raise InputError(
            f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB, or "
            f"{_MOST_WHOLE_BYTES >> 20} MB outside its sheets; save the one sheet as CSV"
        )
