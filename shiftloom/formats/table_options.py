"""How to read a table, where the file itself does not say."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictStr, model_validator

from ..model.clock import duration_seconds
from ..model.errors import InputError
from ..model.frozen import Frozen, at

_Share = Annotated[float, Field(strict=True, ge=0, lt=1)]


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

    @model_validator(mode="after")
    def _check_service_target(self) -> Self:
        for key in ("handle_time", "answer_within"):
            with at(key):
                if (text := getattr(self, key)) is not None:
                    duration_seconds(text)
        given = (self.handle_time, self.service_level, self.answer_within, self.shrinkage)
        for key in ("service_level", "answer_within"):
            if getattr(self, key) is None and any(value is not None for value in given):
                raise InputError("is required to turn calls into demand", key)
        return self
