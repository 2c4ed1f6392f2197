"""The table of updates. Batches, counters, the readers of records and their schema follow it.

To add an update, give it an entry here, and `Editor` and `Graph` a method of its name.
"""

from typing import NamedTuple

from coloring.options import DEFAULT_COMPACT_BUDGET


class Operand(NamedTuple):
    """An id, unless it has a `least`: then it is a whole number from there to `MAX_INT`."""

    name: str
    least: int | None = None
    default: int | None = None


_U, _V, _VERTEX = Operand("u"), Operand("v"), Operand("vertex")

# An op's code is its place here. The two on edges come first, so that loops tell them by that.
UPDATES: dict[str, tuple[Operand, ...]] = {
    "insert": (_U, _V),
    "delete": (_U, _V),
    "add_vertex": (_VERTEX,),
    "remove_vertex": (_VERTEX,),
    "pin": (_VERTEX, Operand("color", least=1)),
    "unpin": (_VERTEX,),
    "compact": (Operand("budget", least=0, default=DEFAULT_COMPACT_BUDGET),),
}
CODES = {name: code for code, name in enumerate(UPDATES)}
UNKNOWN = len(UPDATES)  # the code of an entry that is no update
NAMES = (*UPDATES, "unknown")
