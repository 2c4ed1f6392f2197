"""The options of a graph, and their checks."""

from collections.abc import Collection, Mapping
from typing import Any

MAX_INT = 2**31 - 2  # colors and budgets are 32-bit integers, with room for one more
DEFAULT_COMPACT_BUDGET = 100_000
CLIQUE_EFFORT = 20_000_000  # steps that `lower_bound` takes, about
DEFAULTS = {"emit_changes": True, "lower_on_delete": False, "budget": 0, "max_colors": None}
DEFAULTS |= {"capacity": None, "distance": 1}
_LEAST = {"budget": 0, "max_colors": 1, "capacity": 1, "distance": 1}


def whole_number(name: str, value: Any, least: int) -> int:
    """`value` as an int. NumPy's integers pass; bools and floats do not."""
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    number: int = value.__index__()
    if not least <= number <= MAX_INT:
        raise ValueError(f"{name} must be from {least} to {MAX_INT:,}")
    return number


def checked_options(
    algorithm: str, accepted: Collection[str], options: Mapping[str, Any]
) -> dict[str, Any]:
    """The options that differ from the defaults, sorted by name."""
    chosen = {}
    for name, value in sorted(options.items()):
        if name not in accepted:
            problem = f"{algorithm} has no option" if name in DEFAULTS else "unknown option"
            raise ValueError(f"{problem} {name!r}: choose from {', '.join(accepted)}")
        if name not in _LEAST:
            if not isinstance(value, bool):
                raise TypeError(f"{name} must be true or false, not {type(value).__name__}")
        elif value is not DEFAULTS[name]:
            value = whole_number(name, value, _LEAST[name])
        if name == "distance" and value > 2:
            raise ValueError("distance must be 1 or 2")
        if value != DEFAULTS[name]:
            chosen[name] = value
    return chosen
