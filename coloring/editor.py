"""Carries out updates: from users' vertices to numbers, and from refusals to errors.

`Graph` is the door for people, and this module the one door for a worker.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.algorithms import BY_NAME
from coloring.algorithms.base import Algorithm
from coloring.errors import ColoringError, Refusal, shorten
from coloring.graph_state import GraphState
from coloring.native.id_index import MAX_IDS, IdIndex
from coloring.ops import CODES, NAMES, UNKNOWN, UPDATES, Operand
from coloring.options import MAX_INT, whole_number
from coloring.results import Change
from coloring.storage.journal import Effects, Journal
from coloring.storage.replay import Replay
from coloring.storage.snapshot import snapshot
from coloring.view import View

if not cython.compiled:
    from coloring.changes import ChangeLog
    from coloring.look_ahead import COLD_DISTANCE, Edge, look_ahead
    from coloring.storage.journal import LINK, PIN, REMOVE, UNLINK, UNPIN

__all__ = ["BY_NAME", "CODES", "MAX_INT", "NAMES", "UNKNOWN", "UPDATES", "Operand"]
__all__ += ["COLD_DISTANCE", "ChangeLog", "Edge", "Editor", "editor_of", "look_ahead"]

INSERT, DELETE = CODES["insert"], CODES["delete"]
_UNLINK = cython.declare(cython.const[cython.longlong], 64)  # steps of work


def editor_of(graph: Any) -> Editor:
    return graph._editor


class Editor(GraphState):
    """The updates of one graph, with a method for each op of `ops.UPDATES`.

    The two on edges take their ends' numbers.
    Each update makes all its checks before it changes anything, and tells whether it did.
    """

    def __init__(self, algorithm: Algorithm) -> None:
        GraphState.__init__(self, algorithm)
        self._max_vertices, self._max_edges, self._max_compact_budget = MAX_IDS, 1 << 60, MAX_INT

    # How a worker sets a graph up.

    def index_by_text(self) -> None:
        """Take only strings as vertices, and let `vertices.find_text` find them."""
        assert not self.vertices.ids, "the graph is new"
        self.vertices = IdIndex(by_text=True)

    def set_limits(self, vertices: int, edges: int, budget: int, compact_budget: int) -> None:
        """Refuse updates that would pass the sizes, and cap the budgets. A replay heeds none."""
        self._max_vertices, self._max_edges = min(vertices, MAX_IDS), edges
        self.algorithm.max_budget, self._max_compact_budget = budget, compact_budget

    def share_changes(self, changes: ChangeLog) -> None:
        """Use one log with other graphs. Each must take its changes before the next is updated."""
        if self.recorder.changes is not None:
            changes.entry_of.extend_to(len(self.vertices.ids))
            self.recorder.changes = changes

    def start_journal(self) -> None:
        """Keep the effects of all updates from now on, for `take_effects`."""
        self.recorder.journal = Journal()

    # What comes out of it, and how it is restored.

    def take_changes(self) -> tuple[Change, ...]:
        if self.recorder.changes is None or self.recorder.changes.entries.size == 0:
            return ()
        return self.recorder.changes.take(self.vertices.ids)

    def take_effects(self) -> Effects | None:
        """What happened since the last take, or None if nothing did."""
        return None if self.recorder.journal is None else self.recorder.journal.take()

    def size(self) -> int:
        """Vertices and edges together."""
        return self.vertices.count + self.adjacency.num_arcs // 2

    def view(self, colors: bool, edges: bool) -> View:
        return View(self, colors, edges)

    def snapshot(self, chunk_ops: int) -> Iterator[Effects]:
        """The whole graph, lazily, in one or more pieces. It must not change meanwhile.

        A piece has at most `chunk_ops` vertices and edges together, and 16 bytes of ops for each.
        """
        if chunk_ops < 1:
            raise ValueError("chunk_ops must be at least 1")
        return snapshot(self, chunk_ops)

    def replay(self, effects: Effects) -> None:
        """Apply the next piece from a graph of the same algorithm and options.

        It chooses no color, and is neither recorded nor counted. A damaged piece raises
        ValueError, and leaves the graph fit only to be thrown away.
        """
        Replay(self, effects).run()

    # Updates.

    def update(self, op: int, first: object, second: object) -> tuple[Change, ...]:
        """One whole call: an update and its changes."""
        self.enter()
        try:
            self.perform(op, first, second)
            return self.take_changes()
        except MemoryError:
            self.damage = MemoryError
            raise
        finally:
            self.busy = False

    def perform(self, op: int, first: object, second: object) -> bool:
        if op > DELETE:
            name = NAMES[op]
            return getattr(self, name)(*(first, second)[: len(UPDATES[name])])
        a, b = self.vertices.find(first), self.vertices.find(second)
        if op == DELETE:
            return self.delete(a, b)
        return self.insert(a, b) if a >= 0 and b >= 0 else self._attach(first, second, a, b)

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
        return self.insert(a, b)

    def insert(self, a: int, b: int) -> bool:
        if a == b:
            raise _self_loop(self.vertices.ids[a], self.vertices.ids[b])
        if self.adjacency.has_edge(a, b):
            return False
        self._require_edge_room()
        try:
            self.algorithm.insert(a, b)
        except Refusal as refusal:
            edge = _edge(self.vertices.ids[a], self.vertices.ids[b])
            raise self._explain(refusal, edge) from None
        self.note_degrees(a, b)
        if self.recorder.journal is not None:
            self.recorder.journal.write_pair(LINK, a, b)
        return True

    def delete(self, a: int, b: int) -> bool:
        self._require_deletes()
        if a < 0 or b < 0 or not self.adjacency.has_edge(a, b):
            return False
        self.algorithm.unlink(a, b)
        if self.recorder.journal is not None:
            self.recorder.journal.write_pair(UNLINK, a, b)
        self.algorithm.after_delete(a, b)
        return True

    def add_vertex(self, vertex: object) -> bool:
        if self.vertices.find(vertex) >= 0:
            return False
        self._require_room(1)
        self._add(vertex)
        return True

    def remove_vertex(self, vertex: object) -> bool:
        v = self.vertices.find(vertex)
        self._require_deletes()
        if v < 0:
            return False
        if self.recorder.changes is not None:
            self.recorder.changes.note_removed(v, self.vertices.ids[v], self.algorithm.color(v))
        try:
            neighbors = self.destroy(v)
        except BaseException as error:  # hashing the vertex may run the user's code
            self.damage = type(error)
            raise
        self.recorder.work += _UNLINK * neighbors.size
        if self.recorder.journal is not None:
            self.recorder.journal.write(REMOVE, v)
        for index in range(neighbors.size):
            self.algorithm.after_delete(-1, neighbors.data[index])
        return True

    def pin(self, vertex: object, color: object) -> bool:
        wanted = _argument("a pin's color", color, 1)
        v = self.vertices.find(vertex)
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

    def unpin(self, vertex: object) -> bool:
        v = self.vertices.find(vertex)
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

    def compact(self, budget: object) -> bool:
        moves = _argument("budget", budget, 0)
        try:
            return self.algorithm.compact(min(moves, self._max_compact_budget))
        except Refusal as refusal:
            raise self._explain(refusal, "compact") from None

    def _require_edge_room(self) -> None:
        if self.adjacency.num_arcs >= 2 * self._max_edges:
            raise ColoringError("limit", f"the graph is at its limit of {self._max_edges:,} edges")

    def _require_room(self, vertices: int) -> None:
        if self.vertices.count + vertices > self._max_vertices:
            message = f"the graph would pass its limit of {self._max_vertices:,} vertices"
            raise ColoringError("limit", message)

    def _require_deletes(self) -> None:
        if not self.algorithm.deletes:
            message = "this algorithm only inserts: to delete, use the algorithm bipartite"
            raise ColoringError("unsupported", message)

    def _add(self, vertex: object) -> int:
        v = self.vertices.next_number()
        if self.recorder.changes is not None:
            self.recorder.changes.note_added(v, vertex)
        try:
            self.create(v, vertex)
        except BaseException as error:
            self.damage = type(error)
            raise
        if self.recorder.journal is not None:
            self.recorder.journal.add_vertex(v, vertex, 1)
        return v

    def _explain(self, refusal: Any, subject: str) -> ColoringError:
        cycle = None
        if refusal.cycle is not None:
            cycle = tuple([self.vertices.ids[v] for v in refusal.cycle])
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
