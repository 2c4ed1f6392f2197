"""`fewest-clashes`: takes every edge, and keeps the weight of those that clash low."""

from __future__ import annotations

import cython

from coloring.algorithms.base import COMMON_OPTIONS, TIME_OPTIONS
from coloring.algorithms.clash_search import ClashSearch
from coloring.algorithms.constrained import Constrained
from coloring.errors import Refusal
from coloring.native.ints import Ints
from coloring.recorder import Recorder

if not cython.compiled:
    from coloring.algorithms.clash_search import pair
    from coloring.native.ints import ints_of

_LEAST_MOVES = cython.declare(cython.const[cython.longlong], 256)  # of each search of `compact`
# Recolorings that saving a weight of 1 is worth: to an update, and to `compact`.
_WORTH, _WORTH_TO_COMPACT = 7, 1024


class FewestClashes(Constrained):
    """An edge *clashes* if its ends share a color. Each update searches from the clashes it meets.

    It has pins and lists, and no other constraint. A move takes O(the degrees of eight vertices).
    """

    OPTIONS = (*COMMON_OPTIONS, "budget", "max_colors", *TIME_OPTIONS)

    def __init__(self, recorder: Recorder) -> None:
        Constrained.__init__(self, recorder)
        self.is_proper = False
        self.weights: dict[int, int] = {}  # by `pair`, where they are not 1
        self.num_clashes = self.clash_weight = 0

    def weight(self, u: int, v: int) -> int:
        return self.weights.get(pair(u, v), 1)

    def set_weight(self, u: int, v: int, weight: int) -> None:
        self._count(u, v, -1)
        self.weights[pair(u, v)] = weight
        if weight == 1:
            del self.weights[pair(u, v)]
        self._count(u, v, 1)

    def link(self, u: int, v: int) -> None:
        self.adjacency.link(u, v)
        self._count(u, v, 1)

    def unlink(self, u: int, v: int) -> None:
        self.adjacency.unlink(u, v)
        self._count(u, v, -1)
        self.weights.pop(pair(u, v), None)

    def set_color(self, v: int, color: int) -> None:
        neighbors = Ints()
        self.adjacency.list_neighbors(v, neighbors)
        self.recorder.work += neighbors.size
        for index in range(neighbors.size):
            self._count(v, neighbors.data[index], -1)
        Constrained.set_color(self, v, color)
        for index in range(neighbors.size):
            self._count(v, neighbors.data[index], 1)

    def _count(self, u: int, v: int, sign: int) -> None:
        if self.colors.data[u] == self.colors.data[v]:
            self.num_clashes += sign
            self.clash_weight += sign * self.weight(u, v)

    def insert(self, u: int, v: int) -> None:
        """The search is left to `improve`, since the edge has no weight yet."""
        self.link(u, v)

    def improve(self, starts: Ints) -> None:
        """Search from those of these vertices that have a clash, and from their rivals in it."""
        around, neighbors = Ints(), Ints()
        for index in range(starts.size):
            v = starts.data[index]
            self.adjacency.list_neighbors(v, neighbors)
            self.recorder.work += neighbors.size
            for w in sorted(neighbors.to_list()):
                if self.colors.data[w] == self.colors.data[v]:
                    around.append(w)
        pinned = sum([self.is_pinned(v) for v in starts.to_list()])
        moves = max(self._moves(), around.size if pinned else 1)
        if around.size:
            self._search_from(ints_of([*around.to_list(), *starts.to_list()]), moves, 0, _WORTH)

    def after_delete(self, u: int, v: int) -> None:
        self.improve(ints_of([u, v] if u >= 0 else [v]))

    def pin(self, v: int, color: int) -> None:
        """Two pins may clash, like any two vertices."""
        if not self.constraints.allows(v, color):
            raise Refusal(
                "pin_conflict", f"leaves a pin on color {color}, which is not in its list"
            )
        self.set_color(v, color)

    def _repair_after_list(self, v: int) -> None:
        if self.constraints.allows(v, self.colors.data[v]):
            return
        if self.is_pinned(v):
            self.pin(v, self.colors.data[v])
        search = self._clash_search()
        costs = search.costs(v)
        if not (choices := search.choices(v, costs)):
            raise Refusal("too_many_colors", f"lists no color within max_colors={self.max_colors}")
        self.set_color(v, min([(costs.get(color, 0), color) for color in choices])[1])

    def compact(self, budget: int) -> bool:
        """Search from each clash in turn. If none is left, retire colors."""
        before, spent = self.clash_weight, cython.cast(cython.longlong, 0)
        while self.num_clashes and spent < budget:
            clashing = self._clashing()
            moves = max((budget - spent) // (4 * clashing.size), _LEAST_MOVES)
            for index in range(clashing.size):
                share = min(moves, budget - spent)
                if share > 0:
                    self._search_from(
                        ints_of([clashing.data[index]]), share, spent, _WORTH_TO_COMPACT
                    )
                    spent += share
        is_compacted = self.num_clashes == 0 and Constrained.compact(self, budget - spent)
        return is_compacted or self.clash_weight < before

    def _clashing(self) -> Ints:
        clashing, neighbors = Ints(), Ints()
        self.recorder.work += self.recorder.num_vertices + self.adjacency.num_arcs
        for v in range(self.colors.size):
            self.adjacency.list_neighbors(v, neighbors)
            for index in range(neighbors.size):
                if self.colors.data[neighbors.data[index]] == self.colors.data[v]:
                    clashing.append(v)
                    break
        return clashing

    def _clash_search(self) -> ClashSearch:
        return ClashSearch(self.constraints, self.weights, self.pinned, self.max_colors)

    def _search_from(self, starts: Ints, moves: int, salt: int, worth: int) -> None:
        seed = 1_000_003 * self.adjacency.num_arcs + starts.data[starts.size - 1] + salt
        self.recorder.is_searching = True
        try:
            plan = self._clash_search().run(starts, moves, seed, worth)
        finally:
            self.recorder.is_searching = False
        self._carry_out(plan)

    def check(self) -> None:
        Constrained.check(self)
        weights, neighbors = [], Ints()
        for v in range(self.colors.size):
            self.adjacency.list_neighbors(v, neighbors)
            for w in neighbors.to_list():
                if w < v and self.colors.data[w] == self.colors.data[v]:
                    weights.append(self.weight(v, w))
        assert (self.num_clashes, self.clash_weight) == (len(weights), sum(weights))
        for edge in self.weights:
            assert self.adjacency.has_edge(edge >> 31, edge & 0x7FFFFFFF)
