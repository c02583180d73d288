"""Rule files: shift types with no demand. A preset is a rule file that ships with the package."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from pydantic import StrictStr

from ..model.clock import duration_seconds
from ..model.errors import InputError, suggestion
from ..model.frozen import Frozen, at
from ..model.shift_type import ShiftType
from .text.documents import parse_toml, require_format
from .text.reading import FilePath, Note, ignore, read_text
from .text.toml_lines import locating

_PRESETS = Path(__file__).with_name("presets")
_TIMED = (
    "work",
    "length",
    "start",
    "end",
    "stretch",
    "between_pauses",
    "most_on_one_activity",
    "counts_as",
    "start_grid",
    "end_grid",
)
_TIMED_IN_PAUSE = ("length", "total", "window", "after_start")


class _Keys(Frozen):
    period: StrictStr | None = None
    shift_types: tuple[ShiftType, ...]


@dataclass(frozen=True)
class RuleFile:
    path: Path
    text: str
    period: str | None
    shift_types: tuple[ShiftType, ...]

    def require_period(self, period: str) -> None:
        """Refuse another length of period if that would change what a rule means."""
        if self.period is None or duration_seconds(self.period) == duration_seconds(period):
            return
        for rules in self.shift_types:
            for key in _keys_in_periods(rules):
                with locating(self.path, self.text):
                    raise InputError(
                        f"counts periods of {self.period}, but those of the problem last {period}",
                        f"shift_types[{rules.name!r}].{key}",
                    )


def preset_names() -> list[str]:
    return sorted(path.stem for path in _PRESETS.glob("*.toml"))


def rule_path(rules: FilePath, folder: Path = Path()) -> Path:
    """A bare name is a preset before it is a file, so that it means the same in every folder."""
    if isinstance(rules, str) and rules in preset_names():
        return _PRESETS / f"{rules}.toml"
    path = folder / rules
    if not os.path.exists(path) and not path.suffix:
        hint = suggestion(str(rules), preset_names())
        raise InputError(f"is neither a file nor a preset; {hint}", "", str(rules))
    return path


def read_rule_file(rules: FilePath, folder: Path = Path(), note: Note = ignore) -> RuleFile:
    path = rule_path(rules, folder)
    text = read_text(path, note=note)
    with locating(path, text):
        fields = parse_toml(text)
        require_format(fields.pop("format", None))
        keys = _Keys(**fields)
        with at("period"):
            if keys.period is not None and not duration_seconds(keys.period):
                raise InputError("must be at least one second")
    return RuleFile(path, text, keys.period, keys.shift_types)


def _keys_in_periods(rules: ShiftType) -> Iterator[str]:
    values = {key: getattr(rules, key) for key in _TIMED}
    values |= {f"time_per_activity.{name}": span for name, span in rules.time_per_activity.items()}
    for pause in rules.pauses:
        values |= {f"pauses[{pause.name!r}].{key}": getattr(pause, key) for key in _TIMED_IN_PAUSE}
    for key, value in values.items():
        if _counts_periods(value):
            yield key
    if rules.language is not None:
        yield "language"


def _counts_periods(value: object) -> bool:
    if isinstance(value, tuple):
        return any(map(_counts_periods, value))
    return isinstance(value, int) and value > 0
