"""Follows a database's table, whose every row names a *link*: an edge or a membership.

A row's records all come to one home, since Debezium keys them alike. That home notes the row's
link, so a delete needs only the key and a repeat does no harm. The link's graph may live in another
home, which counts the rows that name it.
"""

from __future__ import annotations

from typing import Any

import cython
import msgspec

from pipeline.engine.graph_store import GraphStore
from pipeline.records.rows import Event, Row

if not cython.compiled:
    from pipeline.records.ops import DELETE, INSERT, JOIN

_ROW, _COUNT = b"r", b"c"  # what the names of their notes begin with
_ROWS_A_STEP = 1000
_encode = msgspec.json.Encoder().encode


class Table:
    def __init__(self, graphs: GraphStore) -> None:
        self._graphs = graphs
        self._doomed: list[bytes] = []  # the notes that a truncate has yet to remove

    def set_row(self, key: bytes, link: bytes | None) -> bytes | None:
        """Returns the link that it named before."""
        before = self._graphs.notes.get(_ROW + key)
        if link != before:
            self._graphs.note(_ROW + key, link)
        return before

    def truncate(self) -> list[bytes]:
        """Remove a few more rows, in an order that a restart keeps. Returns their links."""
        if not self._doomed:
            self._doomed = sorted([name for name in self._graphs.notes if name.startswith(_ROW)])
        names = [self._doomed.pop() for _ in range(min(_ROWS_A_STEP, len(self._doomed)))]
        return [self.set_row(name[len(_ROW) :], None) or b"" for name in names]

    def counts(self, event: Event, row: Row) -> bool:
        """Take note of a link's coming or going. False if other rows keep it."""
        name = _COUNT + link_of(event, row)
        is_coming = row.op in (INSERT, JOIN)
        count = max(0, self._graphs.notes.get(name, 0) + (1 if is_coming else -1))
        self._graphs.note(name, count or None)
        return is_coming or count == 0


def link_of(event: Event, row: Row) -> bytes:
    """It is the event that removes the link."""
    graph, first = event.graph.value(), row.first.value()
    second: Any = row.second.value()
    if row.op <= DELETE:
        u, v = min(first, second), max(first, second)
        return _encode({"graph": graph, "op": "delete", "u": u, "v": v})
    return _encode({"graph": graph, "op": "leave", "vertex": first, "groups": second})
