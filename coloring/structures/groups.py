"""Sets of vertices that must all differ in color: cliques that are never spelled out."""

from __future__ import annotations

import cython

from coloring.native.ints import Ints
from coloring.structures.adjacency import Adjacency
from coloring.structures.color_counts import ColorCounts


class Groups:
    """Memberships, by the numbers of groups and vertices, in O(1) space each.

    A group of `large` members or more keeps counts of their colors, and a smaller one is scanned.
    So asking for a color takes O(1), and a recoloring O(1) for each of the vertex's groups.

    >>> from coloring.native.ints import Ints
    >>> groups = Groups(Ints(3))
    >>> groups.add(0, 2)
    >>> groups.has(0, 2), groups.size(0), groups.next_free(0, 1)
    (True, 1, 1)
    """

    def __init__(self, colors: Ints) -> None:
        self.colors = colors  # 0 for a vertex that has none just now
        self.members, self.of_vertex = Adjacency(), Adjacency()
        self.counts: dict[int, ColorCounts] = {}
        self.large = 32

    def size(self, group: int) -> int:
        self.members.add_vertex(group)
        return self.members.degree(group)

    def has(self, group: int, v: int) -> bool:
        return self.size(group) > 0 and self.members.has_edge(group, v)

    def list_of(self, v: int, out: Ints) -> None:
        """Replace the contents of `out` with the groups of `v`, in any order."""
        self.of_vertex.add_vertex(v)
        self.of_vertex.list_neighbors(v, out)

    def add(self, group: int, v: int) -> None:
        """The membership must be absent."""
        self.members.add_vertex(group)
        self.of_vertex.add_vertex(v)
        self.members.add_arc(group, v)
        self.of_vertex.add_arc(v, group)
        if self.size(group) == self.large:
            self.counts[group] = ColorCounts(group, 0)
            self._recount(group, 2 * self.large)
        else:
            self._count(group, 0, self.colors.data[v])

    def remove(self, group: int, v: int) -> None:
        """The membership must be present."""
        self._count(group, self.colors.data[v], 0)
        if self.size(group) == self.large:
            del self.counts[group]
        self.members.remove_arc(group, v)
        self.of_vertex.remove_arc(v, group)

    def recolor(self, v: int, previous: int, color: int) -> None:
        """Call this whenever `colors` changes, but for a trial that asks nothing of the groups."""
        if not self.counts:
            return
        self.of_vertex.add_vertex(v)
        for place in range(self.of_vertex.start(v), self.of_vertex.stop(v)):
            if self.of_vertex.pool.data[place] >= 0:
                self._count(self.of_vertex.pool.data[place], previous, color)

    @cython.locals(counts=ColorCounts)
    def holders(self, group: int, color: int) -> int:
        """How many members have this color."""
        counts = self.counts[group] if self.size(group) >= self.large else None
        if counts is not None and color <= counts.limit:
            return counts.count(color)
        count = 0
        for place in range(self.members.start(group), self.members.stop(group)):
            v = self.members.pool.data[place]
            count += 1 if v >= 0 and self.colors.data[v] == color else 0
        return count

    @cython.locals(counts=ColorCounts)
    def next_free(self, group: int, color: int) -> int:
        """The first color from this one on that no member has."""
        if self.size(group) >= self.large:
            counts = self.counts[group]
            # Counts cover the colors that the graph's size can lead to, and not a pin's.
            while counts.limit < (color := counts.next_free(color)) <= self.colors.size:
                self._recount(group, 2 * color)
        while self.holders(group, color):
            color += 1
        return color

    @cython.locals(counts=ColorCounts)
    def _count(self, group: int, previous: int, color: int) -> None:
        if self.members.degree(group) >= self.large:
            counts = self.counts[group]
            if previous:
                counts.remove(previous)
            if color:
                counts.add(color)

    @cython.locals(counts=ColorCounts)
    def _recount(self, group: int, colors: int) -> None:
        counts = self.counts[group]
        counts.reset(colors)
        for place in range(self.members.start(group), self.members.stop(group)):
            v = self.members.pool.data[place]
            if v >= 0 and self.colors.data[v]:
                counts.add(self.colors.data[v])

    def check(self) -> None:
        """Assert every invariant. O(memberships)."""
        self.members.check()
        self.of_vertex.check()
        assert self.members.num_arcs == self.of_vertex.num_arcs
        members = Ints()
        for group in range(self.members.heads.size // 4):
            self.members.list_neighbors(group, members)
            assert (group in self.counts) == (members.size >= self.large)
            for v in members.to_list():
                assert self.of_vertex.has_edge(v, group)
            if group in self.counts:
                self.counts[group].check([self.colors.data[v] for v in members.to_list()])
