"""A frozen copy of a graph, for readers that take their time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.algorithms.clash_search import pair
from coloring.algorithms.fewest_clashes import FewestClashes
from coloring.algorithms.smallest_free import SmallestFree
from coloring.graph_state import GraphState
from coloring.native.id_index import UNUSED
from coloring.native.ints import Ints
from coloring.structures.adjacency import Adjacency


class View:
    """Copies of the flat arrays. Implicit colors are worked out, one query a vertex.

    The constraints come with the colors.
    """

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
        self._pinned, self._extra_sizes, self._members = Ints(), Ints(), Adjacency()
        self._lists: dict[int, Ints] = {}
        self._groups: dict[Any, int] = {}
        self._weights: dict[int, int] = {}
        if colors and isinstance(state.algorithm, SmallestFree):
            self._pinned = cython.cast(SmallestFree, state.algorithm).pinned.copy()
        constraints = state.algorithm.constraints
        if colors and constraints is not None:
            self._lists = constraints.lists.copy()
            self._extra_sizes = constraints.extra_sizes.copy()
            self._groups = state.groups.numbers.copy()
            self._members = constraints.groups.members.copy()
        if edges and not state.algorithm.is_proper:
            self._weights = cython.cast(FewestClashes, state.algorithm).weights.copy()

    def colors(self) -> Iterator[tuple[Any, int]]:
        """Each (vertex, color), by vertex number."""
        if self._colors is None:
            raise ValueError("this view was taken without colors")
        for v in range(len(self._vertices)):
            if self._vertices[v] is not UNUSED:
                yield self._vertices[v], self._colors.data[v]

    def of_color(self, color: int) -> Iterator[tuple[Any, int]]:
        for v in range(0 if self._colors is None else self._colors.size):
            if self._colors is not None and self._colors.data[v] == color:
                yield self._vertices[v], color

    def edges(self) -> Iterator[tuple[Any, Any]]:
        """Each edge once, by the numbers of its ends, the lower one first."""
        if self._adjacency is None:
            raise ValueError("this view was taken without edges")
        for v in range(len(self._vertices)):
            if self._vertices[v] is UNUSED:
                continue
            neighbors = self._adjacency.sorted_neighbors(v)
            for index in range(neighbors.size):
                if neighbors.data[index] > v:
                    yield self._vertices[v], self._vertices[neighbors.data[index]]

    def clashes(self) -> Iterator[tuple[Any, Any, int]]:
        """Each edge whose ends share a color, with its weight, in the order of `edges`."""
        if self._adjacency is None or self._colors is None:
            raise ValueError("this view was taken without edges or colors")
        for v in range(self._colors.size):
            neighbors = self._adjacency.sorted_neighbors(v)
            for index in range(neighbors.size):
                w = neighbors.data[index]
                if w > v and self._colors.data[w] == self._colors.data[v]:
                    yield self._vertices[v], self._vertices[w], self._weights.get(pair(v, w), 1)

    def pins(self) -> Iterator[tuple[Any, int]]:
        for v in range(self._pinned.size):
            if self._pinned.data[v] and self._colors is not None:
                yield self._vertices[v], self._colors.data[v]

    def lists(self) -> Iterator[tuple[Any, list[int]]]:
        for v in sorted(self._lists):
            yield self._vertices[v], self._lists[v].to_list()

    def sizes(self) -> Iterator[tuple[Any, int]]:
        """Those that are not 1."""
        for v in range(self._extra_sizes.size):
            if self._extra_sizes.data[v]:
                yield self._vertices[v], 1 + self._extra_sizes.data[v]

    def groups(self) -> Iterator[tuple[Any, list[Any]]]:
        for id, group in self._groups.items():
            yield id, [self._vertices[v] for v in self._members.sorted_neighbors(group).to_list()]
