"""The table of updates. Batches, counters, the readers of records and their schema follow it.

To add an update, give it an entry here, and `Editor` and `Graph` a method of its name.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

from coloring.options import DEFAULT_COMPACT_BUDGET


class Operand(NamedTuple):
    """An id, unless one of the other fields says otherwise."""

    name: str
    least: int | None = None  # it is a whole number from there to `MAX_INT`
    default: int | None = None
    one: str = ""  # it is one or more ids, the rest of an entry, and this field holds a single one
    json_type: str = ""  # it is anything, for the editor to check, and should be that or null


_U, _V, _VERTEX = Operand("u"), Operand("v"), Operand("vertex")
_GROUPS = Operand("groups", one="group")

# An op's code is its place here. The two on edges come first, so that loops tell them by that.
UPDATES: dict[str, tuple[Operand, ...]] = {
    "insert": (_U, _V),  # and perhaps a weight, which most graphs ignore
    "delete": (_U, _V),
    "add_vertex": (_VERTEX,),
    "remove_vertex": (_VERTEX,),
    "pin": (_VERTEX, Operand("color", least=1)),
    "unpin": (_VERTEX,),
    "compact": (Operand("budget", least=0, default=DEFAULT_COMPACT_BUDGET),),
    "join": (_VERTEX, _GROUPS),
    "leave": (_VERTEX, _GROUPS),
    "remove_group": (Operand("group"),),
    "allow": (_VERTEX, Operand("colors", json_type="array")),
    "set_size": (_VERTEX, Operand("size", least=0)),
    "configure": (Operand("options", json_type="object"),),
    "renumber": (),
    "advance": (Operand("time", json_type="number"),),
}
CODES = {name: code for code, name in enumerate(UPDATES)}
UNKNOWN = len(UPDATES)  # the code of an entry that is no update
NAMES = (*UPDATES, "unknown")


def split_entry(name: str, values: Sequence[Any]) -> list[Any] | None:
    """An entry's values after its op, as one for each operand and then any weight, if they fit."""
    count = len(UPDATES[name])
    if count and UPDATES[name][-1].one:
        return [*values[: count - 1], list(values[count - 1 :])] if len(values) >= count else None
    return list(values) if len(values) in (count, count + (name == "insert")) else None
