"""Many updates in one call."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import Any

import cython

from coloring.counters import OPS
from coloring.editor import Editor
from coloring.errors import ColoringError
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.results import BatchResult, Rejected

if not cython.compiled:
    from coloring.counters import (
        ADD_VERTEX,
        COMPACT,
        DELETE,
        INSERT,
        PIN_VERTEX,
        REJECTED,
        REMOVE_VERTEX,
        UNKNOWN,
        UNPIN_VERTEX,
    )
    from coloring.native.machine import prefetch, prefetch_item

OPERANDS = ("u, v", "u, v", "vertex", "vertex", "vertex, color", "vertex", "budget")
PAGE = 512
STRIDE = cython.declare(cython.const[cython.Py_ssize_t], 32)
# A smaller graph lies in the processor's cache anyway.
LOOK_AHEAD_FROM = cython.declare(cython.const[cython.int], 2048)


class Batch:
    """One run of `Graph.apply`."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.rejected: list[Rejected] = []
        self.ahead = Ints()
        self.index = -1  # of the entry in hand

    def run(self, updates: Iterable[Any]) -> BatchResult:
        return self.run_pages((list(updates) if type(updates) is tuple else updates,))

    def run_pages(self, pages: Iterable[Iterable[Any]]) -> BatchResult:
        """Run each page of updates in turn, as one batch."""
        self.editor.enter()
        try:
            for page in pages:
                if type(page) is list:
                    self._run_list(page)
                    continue
                # An iterator is not read ahead: it may look at the graph to choose what is next.
                for update in page:
                    self._run_entry(update)
                    if self.index % 32 == 0:
                        breathe()
            return BatchResult(self.editor.take_changes(), tuple(self.rejected))
        finally:
            self.editor.busy = False

    def _run_list(self, updates: list[Any]) -> None:
        start = 0
        while start < len(updates):
            breathe()
            if self.editor.ids.count >= LOOK_AHEAD_FROM:
                self._look_ahead(updates, start, min(start + STRIDE, len(updates)))
            for index in range(start, start + STRIDE):
                if index < len(updates):  # asked each time, since another thread may cut the list
                    self._run_entry(updates[index])
            start += STRIDE

    def _look_ahead(self, updates: list[Any], start: int, stop: int) -> None:
        """Fetch the memory that these updates will touch. It changes nothing but their speed.

        On a large graph an update is a chain of cache misses: id, table slot, head, neighbors.
        Taking each link for many updates at once lets the misses overlap.
        """
        ids, adjacency = self.editor.ids, self.editor.adjacency
        for index in range(stop + STRIDE, min(stop + 2 * STRIDE, len(updates))):
            prefetch_item(updates, index)
        for index in range(stop, min(stop + STRIDE, len(updates))):
            update = updates[index]
            if _is_triple(update):
                prefetch_item(update, 1)
                prefetch_item(update, 2)
        self.ahead.set_size(2 * STRIDE)
        ahead = self.ahead.data
        count = 0
        texts = False
        for index in range(start, stop):
            update = updates[index]
            if _is_triple(update):
                ahead[count] = ids.prefetch_slot(update[1])
                ahead[count + 1] = ids.prefetch_slot(update[2])
                texts = type(update[1]) is str
                count += 2
        for at in range(count):
            ahead[at] = ids.guess(ahead[at]) if ahead[at] >= 0 else -1
            if ahead[at] >= 0:
                adjacency.prefetch_head(ahead[at])
                prefetch(self.editor.algorithm.colors.data, ahead[at])
                if self.editor.recorder.changes is not None:
                    prefetch(self.editor.recorder.changes.entry_of.data, ahead[at])
        for at in range(count):
            if ahead[at] >= 0:
                adjacency.prefetch_block(ahead[at])
                if texts:
                    ids.prefetch_vertex(ahead[at])

    def _run_entry(self, update: Any) -> None:
        self.index += 1
        fields = tuple(update) if isinstance(update, (tuple, list)) else ()
        if not fields:
            self._malformed(update, UNKNOWN, "an update is a tuple like ('insert', u, v)")
            return
        op = op_named(fields[0])
        if op == UNKNOWN:
            message = f"an update starts with one of {', '.join(OPS[:UNKNOWN])}"
            self._malformed(update, op, message)
            return
        size = 3 if op in (INSERT, DELETE, PIN_VERTEX) else 2
        if len(fields) != size:
            self._malformed(update, op, f"expected ({OPS[op]!r}, {OPERANDS[op]})")
            return
        try:
            self.editor.perform(op, fields[1], fields[size - 1], -1, -1)
        except ColoringError as error:
            self.rejected.append(
                Rejected(self.index, update, error.reason, str(error), error.cycle)
            )
        except TypeError as error:
            if _is_hashable(fields):
                raise
            message = f"a vertex must be hashable: {error}"
            self.rejected.append(Rejected(self.index, update, "malformed", message, None))

    def _malformed(self, update: Any, op: int, message: str) -> None:
        self.rejected.append(Rejected(self.index, update, "malformed", message, None))
        if self.editor.counters is not None:
            self.editor.counters.end(op, REJECTED, 0, 0)


def insert_pages(edges: Any) -> Iterator[list[Any]]:
    """An insert for each edge, in lists short enough to stay in the processor's cache."""
    if not hasattr(edges, "ndim"):
        pairs = iter(edges)
        while page := list(islice(pairs, PAGE)):
            yield [("insert", *pair) if _is_row(pair) else ("insert", pair) for pair in page]
        return
    if not hasattr(edges, "tolist"):
        raise TypeError(f"expected a NumPy array, not a {type(edges).__name__}: use its to_numpy()")
    if edges.size and (edges.ndim != 2 or edges.shape[1] != 2):
        raise ValueError(f"an array of edges has the shape (m, 2), not {edges.shape}")
    for start in range(0, len(edges), PAGE):
        firsts, seconds = edges[start : start + PAGE].T.tolist()
        yield list(zip(repeat("insert"), firsts, seconds))


def _is_triple(update: object) -> bool:
    if type(update) is tuple:
        return len(cython.cast(tuple, update)) == 3
    return type(update) is list and len(cython.cast(list, update)) == 3


def _is_row(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def op_named(name: object) -> int:
    if not isinstance(name, str):
        return UNKNOWN
    if name == "insert":
        return INSERT
    if name == "delete":
        return DELETE
    if name == "add_vertex":
        return ADD_VERTEX
    if name == "remove_vertex":
        return REMOVE_VERTEX
    if name == "pin":
        return PIN_VERTEX
    if name == "unpin":
        return UNPIN_VERTEX
    return COMPACT if name == "compact" else UNKNOWN


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
