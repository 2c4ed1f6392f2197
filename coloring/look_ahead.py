"""Fetches the memory that coming updates will touch. It changes nothing but their speed."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast, p_void, sizeof

from coloring.algorithms.general import General
from coloring.graph_state import GraphState
from coloring.native.id_index import IdIndex
from coloring.native.ints import Ints
from coloring.recorder import Recorder
from coloring.storage.journal import Journal
from coloring.structures.adjacency import Adjacency

if not cython.compiled:
    from coloring.native.machine import (
        get_long,
        prefetch,
        prefetch_bytes,
        prefetch_item,
        prefetch_place,
        put_long,
    )

# So many updates are performed while one fetch from memory is under way.
LAG = cython.declare(cython.const[cython.Py_ssize_t], 4)
DEPTHS = cython.declare(cython.const[cython.int], 3)  # of references, from a graph to its arrays
# An end of an edge is four ints: two for its key, its likely number, and whether its id is read.
NUMBER = cython.declare(cython.const[cython.Py_ssize_t], 2)
READS_ID = cython.declare(cython.const[cython.Py_ssize_t], 3)
END = cython.declare(cython.const[cython.Py_ssize_t], 4)


class LookAhead:
    """An update is a chain of cache misses: its ends' slots, their heads, their neighbors.

    So each update's turn takes one step along the chain for each of a few later ones, and the
    misses overlap. `add` the updates and `start`. Then call `step` before each is performed.
    """

    def __init__(self) -> None:
        self._ends = Ints()
        self.clear()

    def clear(self) -> None:
        self._graphs: list[Any] = []

    def add(self, graph: GraphState | None, u: int, v: int, reads_ids: bool) -> None:
        """An edge, by its ends' keys, and whether finding them compares ids. None is no edge."""
        at = 2 * END * len(self._graphs)
        self._ends.set_size(at + 2 * END)
        ends = self._ends.data
        put_long(ends, at, u)
        put_long(ends, at + END, v)
        ends[at + NUMBER] = ends[at + END + NUMBER] = -1
        ends[at + READS_ID] = ends[at + END + READS_ID] = reads_ids
        self._graphs.append(graph)

    def start(self, is_cold: bool) -> None:
        """`is_cold`: the graphs are so many that even their objects have left the cache."""
        self._is_cold = is_cold
        for turn in range(-(3 + DEPTHS) * LAG, 0):
            self.step(turn)

    def step(self, turn: int) -> None:
        graphs, ends = self._graphs, self._ends.data
        if self._has(turn := turn + LAG):
            _fetch_neighbors(cast(GraphState, graphs[turn]), ends, 2 * END * turn)
        if self._has(turn := turn + LAG):
            _fetch_heads(cast(GraphState, graphs[turn]), ends, 2 * END * turn)
        if self._has(turn := turn + LAG):
            _fetch_slots(cast(GraphState, graphs[turn]), ends, 2 * END * turn)
        if self._is_cold:
            for depth in range(DEPTHS, 0, -1):
                if self._has(turn := turn + LAG):
                    _fetch_objects(cast(GraphState, graphs[turn]), depth)

    def _has(self, turn: int) -> bool:
        return 0 <= turn < len(self._graphs) and self._graphs[turn] is not None


def _fetch_slots(graph: GraphState, ends: Any, at: int) -> None:
    graph.vertices.prefetch(get_long(ends, at))
    graph.vertices.prefetch(get_long(ends, at + END))


def _fetch_heads(graph: GraphState, ends: Any, at: int) -> None:
    for end in (at, at + END):
        v = ends[end + NUMBER] = graph.vertices.guess(get_long(ends, end))
        graph.adjacency.prefetch_head(v)
        prefetch(graph.algorithm.colors.data, v)
        if ends[end + READS_ID]:
            prefetch_place(graph.vertices.ids, v)


def _fetch_neighbors(graph: GraphState, ends: Any, at: int) -> None:
    for end in (at, at + END):
        if (v := ends[end + NUMBER]) >= 0:
            graph.adjacency.prefetch_block(v)
            if ends[end + READS_ID]:
                prefetch_item(graph.vertices.ids, v)


def _fetch_objects(graph: GraphState, depth: int) -> None:
    """The casts keep Cython from counting a reference, which would wait for the object."""
    if not cython.compiled:
        return
    if depth == 1:
        prefetch_bytes(cast(p_void, graph.vertices), sizeof(IdIndex))
        prefetch_bytes(cast(p_void, graph.adjacency), sizeof(Adjacency))
        prefetch_bytes(cast(p_void, graph.recorder), sizeof(Recorder))
        prefetch_bytes(cast(p_void, graph.algorithm), sizeof(General))
    elif depth == 2:
        prefetch_bytes(cast(p_void, graph.vertices.table), sizeof(Ints))
        prefetch_bytes(cast(p_void, graph.vertices.ids), 32)
        prefetch_bytes(cast(p_void, graph.adjacency.heads), sizeof(Ints))
        prefetch_bytes(cast(p_void, graph.adjacency.pool), sizeof(Ints))
        prefetch_bytes(cast(p_void, graph.recorder.journal), sizeof(Journal))
        prefetch_bytes(cast(p_void, graph.recorder.class_sizes), sizeof(Ints))
        prefetch_bytes(cast(p_void, graph.algorithm.colors), sizeof(Ints))
    else:
        prefetch_bytes(graph.recorder.class_sizes.data, 1)
        if graph.recorder.journal is not None:
            prefetch_bytes(graph.recorder.journal.data, 32)
