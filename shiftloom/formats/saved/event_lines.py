"""The events of a solve as JSON Lines, each written as it happens."""

import json
from contextlib import suppress
from dataclasses import fields
from typing import Any, TextIO

from ...model.errors import InputError
from ...report.result import Result
from ...search.events import Event
from ..text.documents import FORMAT
from ..text.reading import FilePath
from .result_json import json_value, result_to_dict, shifts_to_list


class EventLines:
    """The file is opened at the first event, so a solve that never starts leaves it alone."""

    def __init__(self, path: FilePath) -> None:
        self._path = path
        self._file: TextIO | None = None

    def event(self, event: Event) -> None:
        values = {f.name: getattr(event, f.name) for f in fields(event) if f.name[0] != "_"}
        for key in ("shifts", "repair"):
            if values.get(key) is not None:
                values[key] = shifts_to_list(values[key])
        kind = type(event).__name__.removesuffix("Event").lower()
        self._write(kind, json_value({**values, "gap": event.gap}))

    def result(self, result: Result) -> None:
        self._write("result", result_to_dict(result))

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):  # a failed write has been reported already
                self._file.close()

    def _write(self, kind: str, values: dict[str, Any]) -> None:
        try:
            self._file = self._file or open(self._path, "w", encoding="utf-8")  # noqa: SIM115
            self._file.write(json.dumps({"format": FORMAT, "event": kind, **values}) + "\n")
            self._file.flush()
        except OSError as error:
            raise InputError(f"cannot be written: {error.strerror}", "", str(self._path)) from None
