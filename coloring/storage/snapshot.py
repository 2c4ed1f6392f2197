"""Writes a whole graph as effects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.graph_state import GraphState
from coloring.native.ints import Ints
from coloring.storage.journal import Journal

if not cython.compiled:
    from coloring.native.machine import prefetch_item
    from coloring.storage.journal import MAX_DEGREE, NEIGHBORS, PIN, SKIP


@cython.locals(state=GraphState, chunk_ops=cython.Py_ssize_t)
def snapshot(state: GraphState, chunk_ops: int) -> Iterator[Any]:
    """The graph in pieces of at most `chunk_ops` ops, where each edge counts as one."""
    piece = Journal()
    room = chunk_ops
    numbers = len(state.vertices.ids)
    while numbers and not state.vertices.holds(numbers - 1):
        numbers -= 1
    for v in range(numbers):
        if v + 16 < numbers:
            prefetch_item(state.vertices.ids, v + 16)
        if state.vertices.holds(v):
            piece.add_vertex(v, state.vertices.ids[v], state.algorithm.color(v))
        else:
            piece.write_word(SKIP)
        room -= 1
        if room == 0:
            yield piece.take()
            room = chunk_ops
    neighbors = Ints()
    for v in range(numbers):
        if state.algorithm.is_pinned(v):
            piece.write(PIN, v)
            room -= 1
        _list_lower_neighbors(state, v, neighbors)
        done = 0
        while done < neighbors.size or room == 0:
            if room == 0:
                yield piece.take()
                room = chunk_ops
                continue
            count = min(room, neighbors.size - done)
            piece.write_pair(NEIGHBORS, v, count)
            piece.write_words(neighbors, done, done + count)
            done += count
            room -= count
    piece.write(MAX_DEGREE, state.max_degree)
    yield piece.take()


def _list_lower_neighbors(state: GraphState, v: int, out: Ints) -> None:
    count = 0
    if v + 8 < state.adjacency.heads.size // 4:
        state.adjacency.prefetch_block(v + 8)
    if state.vertices.holds(v):
        state.adjacency.list_neighbors(v, out)
        for index in range(out.size):
            out.data[count] = out.data[index]
            count += 1 if out.data[index] < v else 0
    out.set_size(count)
    out.sort()
