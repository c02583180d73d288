"""How to read a table, where the file itself does not say."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, StrictStr, model_validator

from ..model.clock import duration_seconds
from ..model.errors import InputError
from ..model.frozen import Frozen, at

FOR_ANY_TABLE = ("encoding", "date_order", "decimal")
FOR_STAFF = ("sheet", "leave_out", "rename")  # each is an option too, after `staff_`
ALL_SHEETS = "*"  # no spreadsheet allows it in a sheet's name


def _as_list(names: Any) -> Any:
    return [names] if isinstance(names, str) else names


def _with_numbers_as_text(pairs: Any) -> Any:
    if not isinstance(pairs, Mapping):
        return pairs
    return {key: str(value) if type(value) is int else value for key, value in pairs.items()}


_Share = Annotated[float, Field(strict=True, ge=0, lt=1)]
_Names = Annotated[tuple[StrictStr, ...], BeforeValidator(_as_list)]
_Pairs = Annotated[dict[StrictStr, StrictStr], BeforeValidator(_with_numbers_as_text)]


class TableOptions(Frozen):
    """With `service_level`, the table holds calls, which become demand by Erlang C."""

    encoding: StrictStr | None = None
    sheet: StrictStr | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    handle_time: StrictStr | None = None
    service_level: _Share | None = None
    answer_within: StrictStr | None = None
    shrinkage: _Share | None = None
    sum_calls: StrictBool | None = None
    columns: _Names = ()
    leave_out: _Names = ()
    rename: _Pairs = Field(default_factory=dict)
    where: _Pairs = Field(default_factory=dict)
    times: Literal["start", "end"] | None = None
    gaps: Literal["closed", "zero"] | None = None
    staff_sheet: StrictStr | None = None
    staff_leave_out: _Names = ()
    staff_rename: _Pairs = Field(default_factory=dict)

    @model_validator(mode="after")
    def _check_service_target(self) -> Self:
        for key in ("handle_time", "answer_within"):
            with at(key):
                if (text := getattr(self, key)) is not None:
                    duration_seconds(text)
        given: tuple[object, ...] = (
            self.handle_time,
            self.service_level,
            self.answer_within,
            self.shrinkage,
        )
        given += (self.sum_calls or None,)
        for key in ("service_level", "answer_within"):
            if getattr(self, key) is None and any(value is not None for value in given):
                raise InputError("is required to turn calls into demand", key)
        return self
