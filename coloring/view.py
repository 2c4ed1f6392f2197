"""A frozen copy of a graph, for readers that take their time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.graph_state import GraphState
from coloring.native.id_index import UNUSED
from coloring.native.ints import Ints
from coloring.structures.adjacency import Adjacency


class View:
    """Copies of the flat arrays. Implicit colors are worked out, one query a vertex."""

    @cython.locals(state=GraphState)
    def __init__(self, state: GraphState, colors: bool, edges: bool) -> None:
        self._vertices = state.vertices.ids.copy()
        self._adjacency: Adjacency | None = state.adjacency.copy() if edges else None
        self._colors: Ints | None = None
        if colors and state.algorithm.explicit:
            self._colors = state.algorithm.colors.copy()
        elif colors:
            self._colors = Ints(len(self._vertices))
            for v in range(len(self._vertices)):
                if state.vertices.holds(v):
                    self._colors.data[v] = state.algorithm.color(v)

    def colors(self) -> Iterator[tuple[Any, int]]:
        """Each (vertex, color), by vertex number."""
        if self._colors is None:
            raise ValueError("this view was taken without colors")
        for v in range(len(self._vertices)):
            if self._vertices[v] is not UNUSED:
                yield self._vertices[v], self._colors.data[v]

    def edges(self) -> Iterator[tuple[Any, Any]]:
        """Each edge once, by the numbers of its ends, the lower one first."""
        if self._adjacency is None:
            raise ValueError("this view was taken without edges")
        neighbors = Ints()
        for v in range(len(self._vertices)):
            if self._vertices[v] is UNUSED:
                continue
            self._adjacency.list_neighbors(v, neighbors)
            neighbors.sort()
            for index in range(neighbors.size):
                if neighbors.data[index] > v:
                    yield self._vertices[v], self._vertices[neighbors.data[index]]
