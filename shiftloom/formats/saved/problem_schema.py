"""The JSON Schema of problem files, for editors. It is made from the fields' own annotations.

pydantic's generator cannot see through the validators that take what people write.
"""

import dataclasses
import datetime
import inspect
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel

from ...model.languages import Transition
from ...model.problem import Problem
from ...model.step_rule import StepRule
from ..table_options import FOR_ANY_TABLE, FOR_STAFF, TableOptions
from ..text.documents import FORMAT
from .problem_document import SCHEMA_KEY

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_PLAIN: dict[Any, Schema] = {
    str: _TEXT,
    int: {"type": "integer", "minimum": 0},
    float: {"type": "number", "minimum": 0},
    bool: {"type": "boolean"},
    type(None): {"type": "null"},
    datetime.date: {"type": "string", "format": "date"},
}


def problem_schema() -> Schema:
    """It knows the keys and the kinds of their values; `load_problem` checks the rest."""
    tables: dict[str, Schema] = {}
    root = _table(Problem, tables)
    options = _table(TableOptions, tables)["properties"]
    of_demand = {key: value for key, value in options.items() if not key.startswith("staff_")}
    of_staff = {key: options[key] for key in (*FOR_STAFF, *FOR_ANY_TABLE)}
    keys = root["properties"]
    keys |= {SCHEMA_KEY: _TEXT, "format": {"const": FORMAT}, "rules": _TEXT}
    keys["demand"] = _pointer(of_demand)
    keys["employees"] = _any_of(keys["employees"], _pointer(of_staff))
    keys["history"] = _any_of(keys["history"], _TEXT)
    # A table may give the demand, and a rule file the shift types.
    tables["Activity"]["required"] = ["name"]
    # A transition may be a list of three, and a state a number.
    state = _any_of(_TEXT, _PLAIN[int])
    tables["Automaton"]["properties"] |= {"initial": state, "accepting": _list(state)}
    tables["Transition"]["properties"] |= {"source": state, "target": state}
    triple = {**_list(state), "minItems": 3, "maxItems": 3}
    tables["Automaton"]["properties"]["transitions"] = _list(
        _any_of(_of(Transition, tables), triple)
    )
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Shiftloom problem",
        **root,
        "required": ["format"],
        "$defs": tables,
    }


def _of(annotation: Any, tables: dict[str, Schema]) -> Schema:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _of(parts[0], tables)
    if origin is Literal:
        return {"enum": list(parts)}
    if origin in (typing.Union, types.UnionType):
        return _any_of(*(_of(part, tables) for part in parts))
    if origin is dict:
        return {"type": "object", "additionalProperties": _of(parts[1], tables)}
    if origin is Mapping:  # a range
        return _keys(dict.fromkeys(("min", "max"), _of(parts[1], tables)))
    if origin is not None and issubclass(origin, Iterable):
        item = _of(parts[0], tables)
        # One pair may stand for a list of pairs.
        return _any_of(_list(item), item) if item.get("type") == "array" else _list(item)
    if annotation in _PLAIN:
        return _PLAIN[annotation]
    if origin is not None or annotation is StepRule:  # a function, which no file can hold
        return _PLAIN[type(None)]
    if annotation.__name__ not in tables:
        tables[annotation.__name__] = _table(annotation, tables)
    return {"$ref": f"#/$defs/{annotation.__name__}"}


def _table(kind: Any, tables: dict[str, Schema]) -> Schema:
    if issubclass(kind, BaseModel):
        fields = {key: (f.annotation, f.is_required()) for key, f in kind.model_fields.items()}
    else:
        fields = {
            f.name: (f.type, f.default is dataclasses.MISSING) for f in dataclasses.fields(kind)
        }
    return {
        "description": inspect.getdoc(kind),
        **_keys({key: _of(annotation, tables) for key, (annotation, _) in fields.items()}),
        "required": [key for key, (_, is_required) in fields.items() if is_required],
    }


def _pointer(options: Schema) -> Schema:
    one_or_more = {
        key: _any_of(_TEXT, options[key]) for key in options.keys() & {"columns", "leave_out"}
    }
    where = {"where": {"type": "object"}} if "where" in options else {}
    return _any_of(
        _TEXT, {**_keys({"file": _TEXT, **options, **one_or_more, **where}), "required": ["file"]}
    )


def _keys(properties: Schema) -> Schema:
    return {"type": "object", "properties": properties, "additionalProperties": False}


def _list(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def _any_of(*choices: Schema) -> Schema:
    return {"anyOf": list(choices)}
