"""All that a coloring must keep to beside its edges, and the colors that it leaves a vertex."""

from __future__ import annotations

from typing import Any

import cython

from coloring.native.ints import Ints
from coloring.recorder import Recorder
from coloring.structures.adjacency import Adjacency
from coloring.structures.color_classes import ColorClasses
from coloring.structures.groups import Groups

NO_COLOR = 0x7FFFFFFF
_MOST_REMEMBERED = cython.declare(cython.const[cython.Py_ssize_t], 2**22)  # rivals, in one search


class Constraints:
    """Groups, lists of allowed colors, and a capacity for the sizes of each color's vertices.

    A vertex's *rivals* are all that must differ from it: its neighbors, and the other members of
    its groups. Users' groups have even numbers. At distance 2, the vertex v and its neighbors are
    the group 2v + 1.
    """

    def __init__(self, adjacency: Adjacency, recorder: Recorder, colors: Ints) -> None:
        self.adjacency, self.recorder, self.colors = adjacency, recorder, colors
        self.groups = Groups(colors)
        self.lists: dict[int, Ints] = {}  # rising, and never changed in place
        self.extra_sizes = Ints()  # by vertex, as far as needed: its size less 1
        self.capacity = 0  # for none
        self.classes: Any = None  # of `colors`, if there is a capacity
        self._seen, self._groups, self._members = Ints(), Ints(), Ints()
        self.forget_rivals()

    def size(self, v: int) -> int:
        return 1 + (self.extra_sizes.data[v] if v < self.extra_sizes.size else 0)

    def set_size(self, v: int, size: int) -> None:
        if self.classes is not None:
            self.classes.move(v, self.size(v), self.colors.data[v], 0)
            self.classes.move(v, size, 0, self.colors.data[v])
        self.extra_sizes.extend_to(v + 1)
        self.extra_sizes.data[v] = size - 1

    def set_capacity(self, capacity: int) -> None:
        self.capacity, self.classes = capacity, None
        if capacity:
            self.classes = self.classes_of(self.colors)

    def classes_of(self, colors: Ints) -> ColorClasses:
        classes = ColorClasses()
        for v in range(colors.size):
            classes.move(v, self.size(v), 0, colors.data[v])
        return classes

    def note_color(self, v: int, previous: int, color: int) -> None:
        self.groups.recolor(v, previous, color)
        if self.classes is not None:
            self.classes.move(v, self.size(v), previous, color)

    @cython.locals(allowed=Ints)
    def allows(self, v: int, color: int) -> bool:
        """Whether its list, if any, has the color."""
        if not self.lists or (allowed := self.lists.get(v)) is None:
            return True
        low, high = 0, allowed.size - 1
        while low < high:
            if allowed.data[(low + high) // 2] < color:
                low = (low + high) // 2 + 1
            else:
                high = (low + high) // 2
        return allowed.data[low] == color

    def is_overfull(self, color: int) -> bool:
        return self.classes is not None and self.classes.load(color) > self.capacity

    @cython.locals(allowed=Ints)
    def smallest_fit(self, v: int) -> int:
        """The smallest color that `v`, which has none now, can take with no other change.

        `NO_COLOR` if there is none. It reads the neighbors, and skips along large groups' counts.
        """
        taken, large = self._near_colors(v), self._groups
        allowed, size = self.lists.get(v), self.size(v)
        color = self.classes.first_open(self.capacity) if self.classes is not None and size else 1
        tried = at = listed = 0
        while color != tried:
            tried = color
            self.recorder.work += 8 * (1 + large.size)
            while at < taken.size and taken.data[at] <= color:
                color += 1 if taken.data[at] == color else 0
                at += 1
            for index in range(large.size):
                if self.groups.holders(large.data[index], tried):
                    color = max(color, self.groups.next_free(large.data[index], tried))
            if self.classes is not None and self.classes.load(tried) + size > self.capacity:
                color = max(color, tried + 1)
            if allowed is not None:
                while listed < allowed.size and allowed.data[listed] < color:
                    listed += 1
                if listed == allowed.size:
                    return NO_COLOR
                color = allowed.data[listed]
        return color

    def _near_colors(self, v: int) -> Ints:
        """Those of the neighbors and the small groups, sorted. Leaves the large in `_groups`."""
        near = Ints()
        self.adjacency.list_neighbors(v, near)
        self.groups.list_of(v, self._groups)
        large = 0
        for index in range(self._groups.size):
            group = self._groups.data[index]
            if self.groups.size(group) >= self.groups.large:
                self._groups.data[large] = group
                large += 1
                continue
            self.groups.members.list_neighbors(group, self._members)
            for at in range(self._members.size):
                near.append(self._members.data[at])
        self._groups.set_size(large)
        self.recorder.work += 4 * near.size
        # Most repeat, and few colors are quicker to sort. Two that collide are both kept.
        last, count = Ints(256), 0
        for index in range(near.size):
            color = self.colors.data[near.data[index]]
            if last.data[color & 255] != color:
                last.data[color & 255] = near.data[count] = color
                count += 1
        near.set_size(count)
        near.sort()
        return near

    def most_rivals(self, v: int) -> int:
        """As if no two of its groups and edges shared one. O(its groups)."""
        self.groups.list_of(v, self._groups)
        count = self.adjacency.degree(v)
        for index in range(self._groups.size):
            count = min(count + self.groups.size(self._groups.data[index]) - 1, NO_COLOR)
        self.recorder.work += self._groups.size
        return count

    def largest_group(self, v: int) -> int:
        self.groups.list_of(v, self._groups)
        largest = 0
        for index in range(self._groups.size):
            largest = max(largest, self.groups.size(self._groups.data[index]))
        return largest

    @cython.locals(rivals=Ints)
    def rivals(self, v: int) -> Ints:
        """Each once, in rising order, and not to be changed. They are kept until `forget_rivals`.

        Which are kept decides the work, so ask in an order that follows from the graph alone.
        """
        if (rivals := self._rivals.get(v)) is not None:
            return rivals
        rivals = Ints()
        self.adjacency.list_neighbors(v, rivals)
        self._seen.extend_to(self.colors.size)
        seen = self._seen.data
        seen[v] = 1
        for index in range(rivals.size):
            seen[rivals.data[index]] = 1
        self.groups.list_of(v, self._groups)
        for index in range(self._groups.size):
            self.groups.members.list_neighbors(self._groups.data[index], self._members)
            self.recorder.work += 8 + self._members.size
            for at in range(self._members.size):
                if not seen[self._members.data[at]]:
                    seen[self._members.data[at]] = 1
                    rivals.append(self._members.data[at])
        seen[v] = 0
        for index in range(rivals.size):
            seen[rivals.data[index]] = 0
        rivals.sort()
        self._remembered += 16 + rivals.size
        if self._remembered > _MOST_REMEMBERED:
            self.forget_rivals()
        self._rivals[v] = rivals
        return rivals

    def forget_rivals(self) -> None:
        self._rivals: dict[int, Ints] = {}
        self._remembered = 0

    def check(self) -> None:
        """Assert the invariants of the structures. Whether the colors hold is the caller's."""
        self.groups.check()
        assert not any(self._seen.to_list()) and not self._rivals
        if self.classes is not None:
            sizes = [self.size(v) for v in range(self.colors.size)]
            self.classes.check(self.colors.to_list(), sizes)
