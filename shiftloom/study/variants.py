"""The entrants of a comparison: a method, perhaps with an engine or with parts switched off."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..model.errors import InputError, suggestion
from ..search.options import BRANCHING_RULES, ENGINES, PARTS, PRECEDENCE_FORMS, require_known
from ..solver.methods import METHODS
from .setting import Setting

_OPTION_OF = {
    **dict.fromkeys(ENGINES, "engine"),
    **dict.fromkeys(BRANCHING_RULES, "branching"),
    **dict.fromkeys(PRECEDENCE_FORMS, "precedence"),
}


def variant_setting(variant: str, seed: int, shared: Mapping[str, Any]) -> Setting:
    """`variant` is written as in `implicit:highs` or `hybrid:no-dives:no-cuts`."""
    method, *changes = variant.split(":")
    require_known("methods", method, METHODS)
    parts: Iterable[str] = shared.get("disable", ())
    options = {**shared, "method": method, "seed": seed}
    options["disable"] = [parts] if isinstance(parts, str) else list(parts)
    switches = {f"no-{part}": part for part in PARTS}
    for change in changes:
        if change in _OPTION_OF:
            options[_OPTION_OF[change]] = change
        elif change not in switches:
            hint = suggestion(change, [*_OPTION_OF, *switches])
            raise InputError(f"{change!r} in {variant!r} is unknown; {hint}", "methods")
        elif method != "hybrid":
            raise InputError(f"only hybrid has parts to switch off, not {method}", "methods")
        else:
            options["disable"].append(switches[change])
    return Setting.of(options, variant)
