"""The inputs of a batch: their names, and fingerprints of what they hold."""

import hashlib
import json
import os
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from ..model.clock import WEEKDAYS
from ..model.errors import InputError
from ..model.problem import Problem, people_of

Input = str | os.PathLike[str] | Problem

_WEEKDAY = re.compile("|".join(name[:3] for name in WEEKDAYS), re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Instance:
    """`name` tells it from the others in this batch; `stem` does not depend on them."""

    name: str
    stem: str
    source: str | Problem


def instances_of(inputs: Input | Iterable[Input]) -> list[Instance]:
    """A file that is given twice counts once."""
    sources: dict[object, str | Problem] = {}
    single = isinstance(inputs, str | os.PathLike | Problem)
    for place, item in enumerate([inputs] if single else inputs):  # type: ignore[arg-type]
        if isinstance(item, Problem):
            sources[place] = item
        elif isinstance(item, str | os.PathLike):
            sources.setdefault(os.path.abspath(item), os.fspath(item))
        else:
            cause = f"must be a path or a Problem, not {type(item).__name__}"
            raise InputError(cause, f"inputs[{place}]")
    stems = [_stem(source) for source in sources.values()]
    names = _distinct_names(list(sources.values()), stems)
    return [Instance(*parts) for parts in zip(names, stems, sources.values(), strict=True)]


def _stem(source: str | Problem) -> str:
    if isinstance(source, Problem):
        return source.name or "problem"
    path = Path(source)
    # In `day.1` and `day.2`, what follows the dot is no file type.
    return path.stem if path.suffix[1:].isalpha() else path.name


def _distinct_names(sources: list[str | Problem], stems: list[str]) -> list[str]:
    """Files that share a stem are named by the part of their paths that differs."""
    sharing: dict[str, list[int]] = {}
    for place, stem in enumerate(stems):
        if isinstance(sources[place], str):
            sharing.setdefault(stem, []).append(place)
    names = list(stems)
    for places in (places for places in sharing.values() if len(places) > 1):
        paths = [Path(os.path.abspath(str(sources[place]))).parts for place in places]
        folders = zip(*(parts[:-1] for parts in paths), strict=False)
        shared = len(list(takewhile(lambda level: len(set(level)) == 1, folders)))
        for place, parts in zip(places, paths, strict=True):
            names[place] = "/".join(parts[shared:])
    seen: Counter[str] = Counter()
    taken = set(names)
    for place, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while (numbered := f"{name} ({seen[name]})") in taken:
                seen[name] += 1
            names[place] = numbered
    return names


def fingerprint(problem: Problem) -> str | None:
    """A digest of the problem as loaded, so it covers rule files and tables, but no comments.

    There is none for a problem that holds a Python function, whose meaning cannot be read.
    """
    try:
        return digest(_without_idle_keys(problem))
    except TypeError:
        return None


def _without_idle_keys(problem: Problem) -> Problem:
    """Tables set these keys unasked. Where they have no say, an earlier result still holds."""
    by_day = any(rules.days or rules.except_days for rules in problem.shift_types)
    if by_day or isinstance(problem.open, Mapping) or problem.presence:
        return problem
    dated = [*people_of(problem), *problem.tasks, *filter(None, [problem.replan])]
    idle = [] if dated else ["day_start"]
    has_weeks = problem.fairness or any(person.rules for person in people_of(problem))
    if not has_weeks and not _WEEKDAY.search(json.dumps(dated, default=_plain)):
        idle.append("weekday")
    return problem.model_copy(update=dict.fromkeys(idle))


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, default=_plain, sort_keys=True).encode()).hexdigest()


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        # Leaving out defaults keeps fingerprints the same when a release adds a field.
        # An activity's calls only inform reports.
        fields = {key: field for key, field in type(value).model_fields.items() if key != "calls"}
        return {key: item for key in fields if (item := getattr(value, key)) != fields[key].default}
    if callable(value):
        raise TypeError
    if isinstance(value, Mapping):
        return dict(value)
    return sorted(map(repr, value)) if isinstance(value, set | frozenset) else repr(value)
