"""Cells that hold several ids: `a, b`, `a|b`, `a b` or `['a', 'b']`."""

import re
from collections import Counter

from pipeline.files import times
from pipeline.files.table.cells import Column

_BRACKETED = re.compile(r"\[.*\]|\{.*\}|c?\(.*\)")
# The likelier a mark is to be part of an id, the later it comes.
_MARKS = "\n|;,"


def list_mark(column: Column, other: Column) -> str:
    """What parts the column's lists. A space does only if the other end's ids have none."""
    text = "".join(column.values)
    default = "," if " " in "".join(other.values) or " " not in text else " "
    return next((mark for mark in _MARKS if mark in text), default)


def list_items(cell: str, mark: str) -> list[str]:
    if _BRACKETED.fullmatch(cell):
        cell = cell.removeprefix("c")[1:-1]
        if cell.startswith(("'", '"')):
            return [quoted for _, quoted in re.findall(r"""(['"])(.+?)\1""", cell)]
    return list(filter(None, map(str.strip, cell.split(mark))))


def list_likelihood(column: Column, other: Column) -> float:
    """From 0 to 1: how much the cells look like lists of ids, and not like `Smith, J`."""
    mark = list_mark(column, other)
    items = {cell: list_items(cell, mark) for cell in column.ids}
    lists = [some for cell, some in items.items() if some[1:] and not times.is_number(cell)]
    counts = Counter(item for some in lists for item in some)
    # Ids of that shape at the other end too are ids indeed.
    alike = (list_items(id, mark) for id in other.ids)
    if any(some[1:] and not counts.keys().isdisjoint(some) for some in alike):
        return 0
    if items and all(cell[0] in "[{" and _BRACKETED.fullmatch(cell) for cell in items):
        return float(not any(map(_BRACKETED.fullmatch, other.ids)))
    if not lists:
        return 0
    whole = column.ids | other.ids
    known = sum(count for item, count in counts.items() if item in whole) / counts.total()
    if mark == " ":
        return known if known > 0.5 else 0
    # Items of another kind than the other end's ids show by changing places, as surnames do not.
    firsts, later = {some[0] for some in lists}, {item for some in lists for item in some[1:]}
    moved = len(firsts & later) / len(firsts) if 2 * len(lists) > len(items) else 0
    return max(known, moved) * (1 if lists[1:] or known > 0.5 else 0.5)
