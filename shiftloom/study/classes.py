"""The class of an instance, read from its name."""

import re
from collections.abc import Iterable

from ..model.errors import InputError
from .inputs import Instance


def classes_of(instances: Iterable[Instance], pattern: str | None = None) -> dict[str, str]:
    """By default the name less its last number, so that `shoe_7_4` is in `shoe_7`.

    With a pattern, the class is what its groups match, or all that it matches if it has none.
    """
    if pattern is None:
        return {instance.name: _unnumbered(instance.stem) for instance in instances}
    try:
        search = re.compile(pattern).search
    except re.error as error:
        raise InputError(f"is not a regular expression: {error}", "class_pattern") from None
    classes = {}
    for instance in instances:
        if (match := search(instance.name)) is None:
            raise InputError(f"does not match the instance {instance.name!r}", "class_pattern")
        classes[instance.name] = "_".join(filter(None, match.groups())) or match[0]
    return classes


def natural_order(name: str) -> list[str | int]:
    """A sort key that puts `shoe_2` before `shoe_10`."""
    parts = re.split(r"(\d+)", name)
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _unnumbered(stem: str) -> str:
    return re.sub(r"[_. -]*\d+$", "", stem) or stem
