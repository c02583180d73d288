"""What every step of reading a demand table is given."""

from dataclasses import dataclass, field

from ...table_options import TableOptions
from ...text.reading import Note
from ..grid import quoted
from ..words import Choices


@dataclass
class Context:
    options: TableOptions
    choices: Choices
    _note: Note
    _said: set[str] = field(default_factory=set)

    @property
    def of_calls(self) -> bool:
        return self.options.service_level is not None

    @property
    def unnamed(self) -> str:
        """The activity of a grid that names none."""
        return "calls" if self.of_calls else "staff"

    def note(self, text: str) -> None:
        """Say it once, though it may hold for each sheet."""
        if text not in self._said:
            self._said.add(text)
            self._note(text)

    def left_out(self, names: list[str], why: str) -> None:
        if names:
            self.note(f"Left out {quoted(dict.fromkeys(names))}: {why}.")
