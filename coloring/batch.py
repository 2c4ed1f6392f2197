"""Many updates in one call."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, repeat
from typing import Any

import cython

from coloring.editor import Editor
from coloring.errors import ColoringError
from coloring.native.id_index import Span
from coloring.native.machine import breathe
from coloring.ops import CODES, NAMES, UPDATES, split_entry
from coloring.results import BatchResult, Rejected

if not cython.compiled:
    from coloring.editor import DELETE, INSERT
    from coloring.look_ahead import DISTANCE, Edge, look_ahead
    from coloring.native.machine import prefetch_item

PAGE = 4096
RING = cython.declare(cython.const[cython.Py_ssize_t], 16)  # a power of two, above DISTANCE
# A smaller graph lies in the processor's cache anyway.
LOOK_AHEAD_FROM = cython.declare(cython.const[cython.int], 2048)
_CODES = cython.declare(dict, CODES)
_INSERT = cython.declare(str, "insert")


class Batch:
    """One run of `Graph.apply`."""

    def __init__(self, editor: Editor) -> None:
        self.editor = editor
        self.coming: Any = None  # a ring of edges, once the graph is large
        self.rejected: list[Rejected] = []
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
            return BatchResult(tuple(self.editor.take_changes(True) or ()), tuple(self.rejected))
        except MemoryError:
            self.editor.damage = MemoryError
            raise
        finally:
            self.editor.busy = False

    def _run_list(self, updates: list[Any]) -> None:
        index = 0
        while index < len(updates):  # asked each time, since another thread may cut the list
            if self.editor.vertices.count >= LOOK_AHEAD_FROM and index + 48 < len(updates):
                self._look_ahead(updates, index)
            self._run_entry(updates[index])
            index += 1

    def _look_ahead(self, updates: list[Any], index: int) -> None:
        if self.coming is None:
            self.coming = [Edge(Span(), Span()) for _ in range(RING)]
        # The entries and their ids are cache misses too.
        prefetch_item(updates, index + 48)
        if _is_triple(later := updates[index + 32]):
            prefetch_item(later, 1)
            prefetch_item(later, 2)
        update = updates[index + DISTANCE]
        edge = cython.cast(Edge, self.coming[index + DISTANCE & RING - 1])
        if _is_triple(update) and _is_builtin(u := update[1]) and _is_builtin(v := update[2]):
            edge.u_id.key = self.editor.vertices.key_of(u)
            edge.v_id.key = self.editor.vertices.key_of(v)
            edge.graph, edge.reads_ids = self.editor, type(u) is str
        else:
            edge.graph = None
        look_ahead(self.coming, index, RING - 1, False)

    def _run_entry(self, update: Any) -> None:
        self.index += 1
        work = self.editor.recorder.work
        self._perform(update)
        if self.index & 31 == 31 or self.editor.recorder.work - work > 2**16:
            breathe()

    def _perform(self, update: Any) -> None:
        fields = tuple(update) if isinstance(update, (tuple, list)) else ()
        if not fields:
            self._malformed(update, "an update is a tuple like ('insert', u, v)")
            return
        op = _op_named(fields[0])
        if op < 0:
            self._malformed(update, f"an update starts with one of {', '.join(UPDATES)}")
            return
        first = second = weight = None
        if op <= DELETE and len(fields) == 3:
            first, second = fields[1], fields[2]
        elif (values := split_entry(NAMES[op], fields[1:])) is not None:
            first, second, weight = [*values, None, None, None][:3]
        else:
            form = ", ".join([repr(NAMES[op]), *[operand.name for operand in UPDATES[NAMES[op]]]])
            self._malformed(update, f"expected ({form})")
            return
        try:
            self.editor.perform(op, first, second, weight)
        except ColoringError as error:
            self.rejected.append(
                Rejected(self.index, update, error.reason, str(error), error.cycle)
            )
        except TypeError as error:
            if _is_hashable(
                fields[:2] if NAMES[op] in ("allow", "configure", "advance") else fields
            ):
                raise
            self._malformed(update, f"a vertex must be hashable: {error}")

    def _malformed(self, update: Any, message: str) -> None:
        self.rejected.append(Rejected(self.index, update, "malformed", message, None))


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


def _op_named(name: object) -> int:
    """Or -1. Most are the very string "insert", which needs no look-up."""
    if name is _INSERT:
        return INSERT
    return _CODES.get(name, -1) if isinstance(name, str) else -1


def _is_triple(update: object) -> bool:
    if type(update) is tuple:
        return len(cython.cast(tuple, update)) == 3
    return type(update) is list and len(cython.cast(list, update)) == 3


def _is_row(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, (str, bytes))


def _is_builtin(vertex: object) -> bool:
    """Whether hashing it runs none of the users' code."""
    return type(vertex) is str or type(vertex) is int


def _is_hashable(value: object) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True
