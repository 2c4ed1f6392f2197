"""What a graph is made of. The editor changes it, and snapshots and views read it."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.base import Algorithm
from coloring.native.id_index import IdIndex
from coloring.native.ints import Ints


class GraphState:
    """The users' vertices, and an algorithm that knows only their numbers."""

    @cython.locals(algorithm=Algorithm)
    def __init__(self, algorithm: Algorithm) -> None:
        self.vertices = IdIndex()
        self.algorithm = algorithm
        self.adjacency = algorithm.adjacency
        self.recorder = algorithm.recorder
        self.max_degree = 0
        self.busy = False
        self.damage: Any = None  # the type of the error that left an update half done

    def enter(self) -> None:
        """Start a call. Users' code runs inside some: `__eq__`, a generator, another thread."""
        self.check_whole()
        if self.busy:
            raise RuntimeError("the graph is in the middle of another update")
        self.busy = True

    def check_whole(self) -> None:
        if self.damage is not None:
            cause = self.damage.__name__
            raise RuntimeError(f"the graph is unusable: a {cause} stopped an update half way")
        if self.recorder.is_searching:
            raise RuntimeError("the graph is in the middle of another update")

    def create(self, v: int, vertex: object) -> None:
        self.vertices.add(vertex, v)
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
        self.vertices.remove(v)
        return neighbors

    def note_degrees(self, u: int, v: int) -> None:
        self.max_degree = max(self.max_degree, self.adjacency.higher_degree(u, v))

    def check(self) -> None:
        """Assert the invariants of every structure."""
        self.vertices.check()
        self.algorithm.check()
