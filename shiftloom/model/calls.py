"""The calls that an activity's demand was worked out from."""

from typing import Annotated

from pydantic import Field

from .fields import Costs
from .frozen import Frozen

_Share = Annotated[float, Field(ge=0, lt=1)]


class Calls(Frozen):
    """Reports estimate the service level from this. It has no say in costs or in what is legal.

    `offered` counts calls and `handle_seconds` is their mean handling time. Each is one value
    for all periods, or a list with one for each.
    """

    offered: Costs
    handle_seconds: Costs
    answer_seconds: Annotated[float, Field(ge=0, allow_inf_nan=False)]
    service_level: _Share
    shrinkage: _Share = 0.0
