"""The base of all validated data, which reports faults as `InputError`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from .errors import InputError, suggestion


class Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    if not TYPE_CHECKING:  # type checkers keep the signature made from the fields

        def __init__(self, /, **values: Any) -> None:
            for key in values.keys() - type(self).model_fields.keys():
                raise InputError(f"unknown key; {suggestion(key, type(self).model_fields)}", key)
            try:
                super().__init__(**values)
            except ValidationError as error:
                raise _first_fault(error, values) from None

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(
            **{**{key: getattr(self, key) for key in self.model_fields_set}, **changes}
        )


@contextmanager
def at(place: str) -> Iterator[None]:
    """Give `place` to any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise error.within(place) from None


def require_distinct(names: Sequence[str], place: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"the name {name!r} is used twice", place)
        seen.add(name)


def _first_fault(error: ValidationError, values: Mapping[str, Any]) -> InputError:
    fault = error.errors()[0]
    place = _place(fault["loc"], values)
    inner = fault.get("ctx", {}).get("error")
    if isinstance(inner, InputError):
        return inner.within(place)
    if fault["type"] == "missing":
        return InputError("is required", place)
    if fault["type"] == "tuple_type":
        return InputError(f"must be a list, not {fault['input']!r:.60}", place)
    if fault["type"] in ("model_type", "dict_type"):
        return InputError(f"must be a table of keys, not {fault['input']!r:.60}", place)
    cause = fault["msg"].replace("Input should", "must")
    return InputError(f"{cause}, not {fault['input']!r:.60}", place)


def _place(location: tuple[int | str, ...], values: Mapping[str, Any]) -> str:
    """A path such as `shift_types['full'].work`, naming list items where they have a name."""
    place = ""
    item: Any = values
    for step in location:
        if isinstance(step, int):
            item = item[step] if isinstance(item, Sequence) and step < len(item) else None
            name = item.get("name") if isinstance(item, Mapping) else None
            place += f"[{name!r}]" if isinstance(name, str) else f"[{step}]"
        else:
            item = item.get(step) if isinstance(item, Mapping) else None
            place += f".{step}" if place else step
    return place
