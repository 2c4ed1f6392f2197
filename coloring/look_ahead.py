"""Fetches the memory that coming updates will touch. It changes nothing but their speed."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast, p_void, sizeof

from coloring.algorithms.general import General
from coloring.graph_state import GraphState
from coloring.native.id_index import IdIndex, Span
from coloring.native.ints import Ints
from coloring.recorder import Recorder
from coloring.storage.journal import Journal
from coloring.structures.adjacency import Adjacency

if not cython.compiled:
    from coloring.native.machine import prefetch, prefetch_bytes, prefetch_item, prefetch_place

# So many updates are performed while one fetch from memory is under way.
LAG = cython.declare(cython.const[cython.Py_ssize_t], 4)
DEPTHS = cython.declare(cython.const[cython.int], 3)  # of references, from a graph to its arrays
DISTANCE = 3 * LAG
COLD_DISTANCE = DISTANCE + DEPTHS * LAG


class Edge:
    """An update that is soon to come. Unless `graph` is None, it is on the edge `u_id`-`v_id`.

    Whoever gives it another graph sets `u` to -1. Before its turn, `u` and `v` become the numbers
    that the ids' keys have then.
    """

    def __init__(self, u_id: Span, v_id: Span) -> None:
        self.graph: Any = None
        self.u_id, self.v_id = u_id, v_id
        self.reads_ids = False  # whether the keys are mere hashes
        self.u = self.v = self.removals = -1  # the last is `graph.vertices.removals` of then


def look_ahead(edges: list[Any], turn: int, mask: int, is_cold: bool) -> None:
    """Call this before each update. It reads `edges[later & mask]`, up to `DISTANCE` later.

    An update is a chain of cache misses: its ends' slots, their heads, their neighbors. This takes
    one step along the chain for each of a few updates, so that the misses overlap. If the graphs
    are so many that even their objects are cold, the chain starts `COLD_DISTANCE` later.
    """
    if turn + LAG >= 0:
        _fetch_neighbors(cast(Edge, edges[turn + LAG & mask]))
    if turn + 2 * LAG >= 0:
        _fetch_heads(cast(Edge, edges[turn + 2 * LAG & mask]))
    if turn + 3 * LAG >= 0:
        _fetch_slots(cast(Edge, edges[turn + 3 * LAG & mask]))
    for depth in range(DEPTHS if is_cold else 0):
        if (later := turn + (3 + DEPTHS - depth) * LAG) >= 0:
            _fetch_objects(cast(Edge, edges[later & mask]).graph, depth)


def _fetch_slots(edge: Edge) -> None:
    if edge.graph is not None:
        edge.graph.vertices.prefetch(edge.u_id.key, edge.v_id.key)


def _fetch_heads(edge: Edge) -> None:
    if edge.graph is None:
        return
    u = edge.u = edge.graph.vertices.guess(edge.u_id.key)
    v = edge.v = edge.graph.vertices.guess(edge.v_id.key)
    edge.removals = edge.graph.vertices.removals
    edge.graph.adjacency.prefetch_head(u)
    edge.graph.adjacency.prefetch_head(v)
    prefetch(edge.graph.algorithm.colors.data, u)
    prefetch(edge.graph.algorithm.colors.data, v)
    if edge.reads_ids:
        prefetch_place(edge.graph.vertices.ids, u)
        prefetch_place(edge.graph.vertices.ids, v)


def _fetch_neighbors(edge: Edge) -> None:
    if edge.graph is None or edge.u | edge.v < 0:
        return
    edge.graph.adjacency.prefetch_block(edge.u)
    edge.graph.adjacency.prefetch_block(edge.v)
    if edge.graph.timeline is not None:
        edge.graph.timeline.prefetch(edge.u, edge.v)
    if edge.reads_ids:
        prefetch_item(edge.graph.vertices.ids, edge.u)
        prefetch_item(edge.graph.vertices.ids, edge.v)


def _fetch_objects(graph: GraphState, depth: int) -> None:
    """The casts keep Cython from counting a reference, which would wait for the object."""
    if graph is None or not cython.compiled:
        return
    if depth == 0:
        prefetch_bytes(cast(p_void, graph.vertices), sizeof(IdIndex))
        prefetch_bytes(cast(p_void, graph.adjacency), sizeof(Adjacency))
        prefetch_bytes(cast(p_void, graph.recorder), sizeof(Recorder))
        prefetch_bytes(cast(p_void, graph.algorithm), sizeof(General))
    elif depth == 1:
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
