"""Carries out single updates: from users' vertices to numbers, and from refusals to errors."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.base import Algorithm
from coloring.changes import ChangeLog
from coloring.counters import Counters
from coloring.errors import ColoringError, Refusal, shorten
from coloring.native.ints import Ints
from coloring.options import MAX_INT, whole_number
from coloring.results import Change
from coloring.structures.text_index import TextIndex
from coloring.structures.vertex_ids import MAX_VERTICES, VertexIds

if not cython.compiled:
    from coloring.counters import (
        ADD_VERTEX,
        APPLIED,
        COMPACT,
        DELETE,
        IGNORED,
        INSERT,
        PIN_VERTEX,
        REJECTED,
        REMOVE_VERTEX,
        UNPIN_VERTEX,
    )
    from coloring.storage.journal import LINK, PIN, REMOVE, UNLINK, UNPIN


class Editor:
    """A graph's state, and the updates on it.

    Each update makes all its checks before it changes anything, and tells whether it did.
    """

    @cython.locals(algorithm=Algorithm)
    def __init__(self, algorithm: Algorithm) -> None:
        self.ids = VertexIds()
        self.texts: Any = None  # a `TextIndex` of the ids, if `index_texts` was called
        self.algorithm = algorithm
        self.adjacency = algorithm.adjacency
        self.recorder = algorithm.recorder
        self.counters: Counters | None = None
        self.busy = False
        self.max_degree = 0
        self.max_vertices = MAX_VERTICES
        self.max_edges = 1 << 60
        self.max_compact_budget = MAX_INT

    def update(self, op: int, first: object, second: object) -> tuple[Change, ...]:
        """One whole call: an update and its changes."""
        self.enter()
        try:
            self.perform(op, first, second, -1, -1)
            return self.take_changes()
        finally:
            self.busy = False

    def enter(self) -> None:
        """Start a call. Users' code runs inside some: `__eq__`, a generator, another thread."""
        if self.busy:
            raise RuntimeError("the graph is in the middle of another update")
        self.busy = True

    def index_texts(self) -> None:
        """Let `TextUpdates` find the vertices, from now on."""
        self.texts = TextIndex()
        for v in range(len(self.ids.vertices)):
            self.texts.add(self.ids.vertices[v], v)

    def share_changes(self, changes: ChangeLog) -> None:
        """Use one log with other graphs. Each must take its changes before the next is updated."""
        if self.recorder.changes is not None:
            changes.entry_of.extend_to(len(self.ids.vertices))
            self.recorder.changes = changes

    def take_changes(self) -> tuple[Change, ...]:
        if self.recorder.changes is None or self.recorder.changes.entries.size == 0:
            return ()
        return self.recorder.changes.take(self.ids.vertices)

    def perform(self, op: int, first: object, second: object, a: int, b: int) -> None:
        """`a` and `b` are -1, or the numbers of an edge's ends, which then need no ids."""
        if self.counters is None:
            self._dispatch(op, first, second, a, b)
        else:
            self._dispatch_counted(self.counters, op, first, second, a, b)

    def _dispatch_counted(
        self, counters: Counters, op: int, first: object, second: object, a: int, b: int
    ) -> None:
        stored, visible = self.recorder.stored, self.recorder.visible
        outcome = REJECTED
        if counters.until_sample == 0:
            counters.begin()
        try:
            outcome = APPLIED if self._dispatch(op, first, second, a, b) else IGNORED
        finally:
            counters.end(
                op, outcome, self.recorder.stored - stored, self.recorder.visible - visible
            )

    def _dispatch(self, op: int, first: object, second: object, a: int, b: int) -> bool:
        if op in (INSERT, DELETE):
            if a < 0:
                a, b = self.ids.find(first), self.ids.find(second)
            if op == DELETE:
                return self._delete(a, b)
            return self._insert(a, b) if a >= 0 and b >= 0 else self._attach(first, second, a, b)
        if op == ADD_VERTEX:
            return self._add_vertex(first)
        if op == REMOVE_VERTEX:
            return self._remove_vertex(first)
        if op == PIN_VERTEX:
            return self._pin(first, second)
        if op == UNPIN_VERTEX:
            return self._unpin(first)
        assert op == COMPACT
        return self._compact(first)

    def _attach(self, u: object, v: object, a: int, b: int) -> bool:
        """Insert an edge with one or two new ends, whose numbers are -1."""
        if a == b and (u is v or (hash(u) == hash(v) and u == v)):
            raise _self_loop(u, v)
        self._require_edge_room()
        self._require_room((a < 0) + (b < 0))
        try:
            self.algorithm.admit(a, b)
        except Refusal as refusal:
            raise self._explain(refusal, _edge(u, v)) from None
        a = self._add(u) if a < 0 else a
        b = self._add(v) if b < 0 else b
        return self._insert(a, b)

    def _insert(self, a: int, b: int) -> bool:
        if a == b:
            raise _self_loop(self.ids.vertices[a], self.ids.vertices[b])
        if self.adjacency.has_edge(a, b):
            return False
        self._require_edge_room()
        try:
            self.algorithm.insert(a, b)
        except Refusal as refusal:
            edge = _edge(self.ids.vertices[a], self.ids.vertices[b])
            raise self._explain(refusal, edge) from None
        self.note_degrees(a, b)
        if self.recorder.journal is not None:
            self.recorder.journal.write_pair(LINK, a, b)
        return True

    def _delete(self, a: int, b: int) -> bool:
        self._require_deletes()
        if a < 0 or b < 0 or not self.adjacency.has_edge(a, b):
            return False
        self.algorithm.unlink(a, b)
        if self.recorder.journal is not None:
            self.recorder.journal.write_pair(UNLINK, a, b)
        self.algorithm.after_delete(a, b)
        return True

    def _add_vertex(self, vertex: object) -> bool:
        if self.ids.find(vertex) >= 0:
            return False
        self._require_room(1)
        self._add(vertex)
        return True

    def _remove_vertex(self, vertex: object) -> bool:
        v = self.ids.find(vertex)
        self._require_deletes()
        if v < 0:
            return False
        if self.recorder.changes is not None:
            self.recorder.changes.note_removed(v, self.ids.vertices[v], self.algorithm.color(v))
        neighbors = self.destroy(v)
        if self.recorder.journal is not None:
            self.recorder.journal.write(REMOVE, v)
        for index in range(neighbors.size):
            self.algorithm.after_delete(-1, neighbors.data[index])
        return True

    def _pin(self, vertex: object, color: object) -> bool:
        wanted = _argument("a pin's color", color, 1)
        v = self.ids.find(vertex)
        if v >= 0 and self.algorithm.is_pinned(v) and self.algorithm.color(v) == wanted:
            return False
        try:
            self.algorithm.admit_pin(wanted)
            if v < 0:
                self._require_room(1)
                v = self._add(vertex)
            self.algorithm.pin(v, wanted)
        except Refusal as refusal:
            subject = f"pinning {shorten(str(vertex))} to color {wanted}"
            raise self._explain(refusal, subject) from None
        self.algorithm.set_pinned(v, True)
        if self.recorder.journal is not None:
            self.recorder.journal.write(PIN, v)
        return True

    def _unpin(self, vertex: object) -> bool:
        v = self.ids.find(vertex)
        try:
            self.algorithm.admit_pin(1)
        except Refusal as refusal:
            raise self._explain(refusal, "unpin") from None
        if v < 0 or not self.algorithm.is_pinned(v):
            return False
        self.algorithm.set_pinned(v, False)
        if self.recorder.journal is not None:
            self.recorder.journal.write(UNPIN, v)
        return True

    def _compact(self, budget: object) -> bool:
        moves = _argument("budget", budget, 0)
        try:
            return self.algorithm.compact(min(moves, self.max_compact_budget))
        except Refusal as refusal:
            raise self._explain(refusal, "compact") from None

    def _require_edge_room(self) -> None:
        if self.adjacency.num_arcs >= 2 * self.max_edges:
            raise ColoringError("limit", f"the graph is at its limit of {self.max_edges:,} edges")

    def _require_room(self, vertices: int) -> None:
        if self.ids.count + vertices > self.max_vertices:
            message = f"the graph would pass its limit of {self.max_vertices:,} vertices"
            raise ColoringError("limit", message)

    def _require_deletes(self) -> None:
        if not self.algorithm.deletes:
            message = "this algorithm only inserts: to delete, use the algorithm bipartite"
            raise ColoringError("unsupported", message)

    def _add(self, vertex: object) -> int:
        v = self.ids.next_number()
        if self.recorder.changes is not None:
            self.recorder.changes.note_added(v, vertex)
        self.create(v, vertex)
        if self.recorder.journal is not None:
            self.recorder.journal.add_vertex(v, vertex, 1)
        return v

    def create(self, v: int, vertex: object) -> None:
        self.ids.add(vertex, v)
        if self.texts is not None:
            self.texts.add(vertex, v)
        self.adjacency.add_vertex(v)
        self.algorithm.add_vertex(v)
        self.recorder.resize_class(1, 1)

    def destroy(self, v: int) -> Ints:
        """Remove a vertex and its edges. Returns its neighbors, in rising order."""
        neighbors = Ints()
        self.adjacency.list_neighbors(v, neighbors)
        neighbors.sort()
        for index in range(neighbors.size):
            self.algorithm.unlink(v, neighbors.data[index])
        self.recorder.resize_class(self.algorithm.color(v), -1)
        self.algorithm.remove_vertex(v)
        if self.texts is not None:
            self.texts.remove(self.ids.vertices[v], v)
        self.ids.remove(v)
        return neighbors

    def note_degrees(self, u: int, v: int) -> None:
        self.max_degree = max(self.max_degree, self.adjacency.higher_degree(u, v))

    def _explain(self, refusal: Any, subject: str) -> ColoringError:
        cycle = None
        if refusal.cycle is not None:
            cycle = tuple([self.ids.vertices[v] for v in refusal.cycle])
        return ColoringError(refusal.reason, f"{subject} {refusal.predicate}", cycle)


def _edge(u: object, v: object) -> str:
    return f"edge {shorten(str(u))}-{shorten(str(v))}"


def _self_loop(u: object, v: object) -> ColoringError:
    return ColoringError("self_loop", f"{_edge(u, v)} is a self-loop, which has no coloring")


def _argument(name: str, value: object, least: int) -> int:
    try:
        return whole_number(name, value, least)
    except (TypeError, ValueError) as error:
        raise ColoringError("malformed", str(error)) from None
