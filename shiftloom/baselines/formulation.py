"""What every formulation gives, and the limits on building one."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ..mip.model import Model
from ..model.errors import TooLargeError
from ..pricing.layout import Floats, Ints

MOST_COLUMNS = 2_000_000
MOST_NONZEROS = 40_000_000

# Called now and then while a model is built. It raises to abandon the work.
Poll = Callable[[], None]


class Part(NamedTuple):
    """Rows of a model, and all the columns that occur in them."""

    rows: slice
    columns: Ints


class Formulation(NamedTuple):
    """`shifts` reads an integer solution as a schedule: of `Row`s, or for a roster of `Shift`s."""

    model: Model
    shifts: Callable[[Floats], list[Any]]
    parts: Sequence[Part] = ()  # of a roster, one for each person


def require_room(columns: int, nonzeros: int) -> None:
    for what, size, most in (
        ("columns", columns, MOST_COLUMNS),
        ("nonzeros", nonzeros, MOST_NONZEROS),
    ):
        if size > most:
            raise TooLargeError(f"its model needs {size:,} {what} or more; the limit is {most:,}")
