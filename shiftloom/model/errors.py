"""The errors that a user can cause and mend."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class ShiftloomError(Exception):
    """Base of the errors that carry a message for the user."""


class InputError(ShiftloomError, ValueError):
    """Bad input. The message names the file, the place in it and the cause."""

    def __init__(self, cause: str, place: str = "", file: str = "") -> None:
        super().__init__(cause, place, file)
        self.cause, self.place, self.file = cause, place, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.cause) if part)

    def within(self, outer: str) -> "InputError":
        """The same error, seen from the key that holds its place."""
        return InputError(self.cause, ".".join(filter(None, (outer, self.place))), self.file)

    def in_file(self, file: object) -> "InputError":
        """The same error, naming `file` unless it already names one."""
        return InputError(self.cause, self.place, self.file or str(file))


class UnsupportedError(ShiftloomError):
    """A sound problem that the chosen method, engine or licence cannot take."""


class TooLargeError(UnsupportedError):
    """A graph or model would pass its size limit."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {nearest[0]!r}?" if nearest else f"choose from {', '.join(choices)}"


def require_among(
    names: Sequence[str | None] | None, known: Sequence[str], what: str, place: str
) -> None:
    for name in names or ():
        if name is not None and name not in known:
            raise InputError(f"{name!r} is not {what}; {suggestion(name, known)}", place)
