"""A copy of a function that has no way to tell a stand-in from the real thing.

`type`, `id`, `is` and a caught `TypeError` would tell them apart, and leave no trace. So the copy
can reach only plain data, copies of other Python functions and of objects' attributes, and the
library functions listed here. Any other name is missing, and using it raises. The original never
sees a stand-in.
"""

import builtins
import collections
import dis
import functools
import inspect
import itertools
import math
import operator
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CellType, CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any, NoReturn

from ...model.errors import TooLargeError
from ...model.schedule import Segment, Shift
from .stand_ins import ReadDict, ReadSet

_LIBRARY = {
    builtins: "abs all any bool dict divmod enumerate filter float frozenset hash int iter len "
    "list map max min next range repr reversed round set sorted str sum tuple zip",
    collections: "Counter defaultdict deque",
    functools: "partial reduce",
    itertools: "accumulate chain combinations compress dropwhile filterfalse groupby islice "
    "pairwise permutations product starmap takewhile zip_longest",
    math: "ceil exp fabs floor fsum gcd isclose log prod sqrt",
    operator: "add eq ge gt itemgetter le lt mul ne sub",
}
_TRUSTED = {
    id(value)
    for module, names in _LIBRARY.items()
    for value in (Segment, Shift, *operator.attrgetter(*names.split())(module))
}
_SCALARS = (type(None), bool, int, float, str, range)
# Instructions that import, catch, make or match a class, or change what lies outside the function.
_BARRED = (
    "IMPORT_",
    "PUSH_EXC_INFO",
    "LOAD_BUILD_CLASS",
    "MATCH_CLASS",
    "STORE_ATTR",
    "DELETE_ATTR",
    "STORE_GLOBAL",
    "DELETE_GLOBAL",
)
# Attributes that lead to an object's type or to the interpreter's frames. So can format strings.
_REVEALING = ("__", "gi_", "cr_", "ag_", "format", "mro")
# Every object has these, so a copy that lacked the original's would give a wrong answer silently.
_INHERITED = "bool", "eq", "ne", "hash", "repr", "str", "format"
_CACHED = type(functools.cache(len))


class OpaqueError(TooLargeError):
    """What a function reads cannot be accounted for."""


class Isolated:
    def __init__(self, function: Callable[[Shift], Any]) -> None:
        self._copies: dict[int, tuple[Any, Any]] = {}  # the original keeps its id from reuse
        self._mutable: list[tuple[Callable[[], list[Any]], list[Any]]] = []
        self._names = {"__call__"}
        self._objects: list[tuple[Any, type]] = []  # each with its copy's class
        self.function: Callable[[Shift], Any] = self._copy(function)
        self._fill_objects()

    def is_unchanged(self) -> bool:
        """Whether the calls so far have left nothing behind, which a later one might read."""
        return all(
            len(now := contents()) == len(before) and all(map(operator.is_, now, before))
            for contents, before in self._mutable
        )

    def _copy(self, value: Any) -> Any:
        kind = type(value)
        if kind in _SCALARS or id(value) in _TRUSTED:
            return value
        if id(value) in self._copies:
            return self._copies[id(value)][1]
        if kind is FunctionType:
            return self._function(value)
        copy: Any
        if kind is tuple:
            copy = tuple(map(self._copy, value))
        elif kind in (set, frozenset) and all(map(_is_plain_key, value)):
            copy = ReadSet(value)
        elif kind is list:
            copy = list(map(self._copy, value))
            self._watch(copy.copy)
        elif kind is dict and all(map(_is_plain_key, value)):
            copy = ReadDict((key, self._copy(item)) for key, item in value.items())
            self._watch(lambda: [*copy, *copy.values()])
        elif kind is functools.partial:
            function, given, named = self._copy((value.func, value.args, value.keywords))
            copy = functools.partial(function, *given, **named)
        elif kind is _CACHED:
            copy = self._copy(value.__wrapped__)
        elif kind is MethodType:
            copy = MethodType(self._copy(value.__func__), self._copy(value.__self__))
        elif value is operator.attrgetter:
            copy = _public_attributes
        elif kind is ModuleType or _is_plain_object(value):
            own = type("Copy", (), {f"__{name}__": _refuse for name in _INHERITED})
            self._objects.append((value, own))
            copy = own()
        else:
            raise OpaqueError(f"it uses an object of the type {kind.__name__}")
        self._copies[id(value)] = value, copy
        return copy

    def _function(self, original: FunctionType) -> FunctionType:
        code, scope = self._code(original.__code__), dict[str, Any](__builtins__={})
        cells = tuple(CellType() for _ in original.__closure__ or ())
        defaults, named = self._copy((original.__defaults__, original.__kwdefaults__))
        copy = FunctionType(code, scope, None, defaults, cells)
        copy.__kwdefaults__, self._copies[id(original)] = named, (original, copy)
        visible = getattr(original, "__builtins__") | original.__globals__  # noqa: B009
        for name in set(_global_names(original.__code__)) & visible.keys():
            with suppress(OpaqueError):
                scope[_renamed(name)] = self._copy(visible[name])
        for cell, old in zip(cells, original.__closure__ or (), strict=True):
            with suppress(OpaqueError, ValueError):  # the latter for an empty cell
                cell.cell_contents = self._copy(old.cell_contents)
        self._watch(lambda: [value for cell in cells for value in _contents(cell)])
        return copy

    def _code(self, code: CodeType) -> CodeType:
        previous = None
        for step in dis.get_instructions(code):
            is_test_of_identity = step.opname == "IS_OP" and not _is_harmless(previous, step)
            is_attribute = step.opcode in dis.hasname and step.opname != "LOAD_GLOBAL"
            is_revealing = is_attribute and step.argval.startswith(_REVEALING)
            if is_test_of_identity or is_revealing or step.opname.startswith(_BARRED):
                raise OpaqueError(f"{code.co_name} has the instruction {step.opname}")
            previous = step
        self._names.update(code.co_names)
        constants = (
            self._code(c) if type(c) is CodeType else ReadSet(c) if type(c) is frozenset else c
            for c in code.co_consts
        )
        return code.replace(
            co_consts=tuple(constants), co_names=tuple(map(_renamed, code.co_names))
        )

    def _fill_objects(self) -> None:
        """An object's copy gets the attributes that some code names, which may bring more code."""
        tried: set[tuple[type, str]] = set()
        while wanted := [
            (original, own, name)
            for original, own in self._objects
            for name in self._names
            if (own, name) not in tried
        ]:
            for original, own, name in wanted:
                tried.add((own, name))
                with suppress(OpaqueError, AttributeError):
                    setattr(own, _renamed(name), self._attribute(original, name))

    def _attribute(self, original: Any, name: str) -> Any:
        """As it must stand in the copy's class."""
        found = inspect.getattr_static(original, name)
        is_of_the_class = any(vars(base).get(name) is found for base in type(original).__mro__)
        if name in getattr(original, "__dict__", ()):
            if name.startswith("__") or (is_of_the_class and hasattr(found, "__get__")):
                raise OpaqueError(f"{name} is both an object's and its class's")
        elif type(found) is FunctionType:
            return self._copy(found)
        elif type(found) is property:
            return property(self._copy(found.fget))
        elif type(found) in (staticmethod, MemberDescriptorType):
            found = getattr(original, name)
        elif hasattr(type(found), "__get__"):
            raise OpaqueError(f"it uses a descriptor of the type {type(found).__name__}")
        return staticmethod(self._copy(found))

    def _watch(self, contents: Callable[[], list[Any]]) -> None:
        self._mutable.append((contents, contents()))


def _is_plain_object(value: Any) -> bool:
    kind = type(value)
    is_written_in_python = hasattr(value, "__dict__") or hasattr(kind, "__slots__")
    return is_written_in_python and kind.__getattribute__ is object.__getattribute__


def _renamed(name: str) -> str:
    """A private name then finds what was copied, but nothing of a stand-in's."""
    return f"own {name}" if name.startswith("_") and not name.startswith("__") else name


def _refuse(*_: object) -> NoReturn:
    raise OpaqueError("it uses an object for more than its attributes")


def _contents(cell: CellType) -> Iterator[Any]:
    with suppress(ValueError):
        yield cell.cell_contents


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL")
    for constant in code.co_consts:
        if type(constant) is CodeType:
            yield from _global_names(constant)


def _is_harmless(previous: dis.Instruction | None, test: dis.Instruction) -> bool:
    """No stand-in is `None`, `True` or `False`, and nothing that it stands for is."""
    if previous is None or previous.opname != "LOAD_CONST" or test.is_jump_target:
        return False
    return previous.argval is None or type(previous.argval) is bool


def _is_plain_key(value: Any) -> bool:
    kind = type(value)
    return kind in _SCALARS or (kind in (tuple, frozenset) and all(map(_is_plain_key, value)))


def _public_attributes(*names: str) -> Callable[[Any], Any]:
    if any(part.startswith(("_", *_REVEALING)) for name in names for part in name.split(".")):
        raise OpaqueError("it reads a private attribute")
    return operator.attrgetter(*names)
