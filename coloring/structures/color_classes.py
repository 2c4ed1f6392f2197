"""The vertices of each color, and the sum of their sizes."""

from __future__ import annotations

import cython

from coloring.native.ints import Ints


class ColorClass:
    def __init__(self) -> None:
        self.load = 0
        self.members = Ints()  # in any order


class ColorClasses:
    """All operations are O(1), and `first_open` amortized."""

    def __init__(self) -> None:
        self.by_color: dict[int, ColorClass] = {}
        self.places = Ints()  # by vertex: its index in its class
        self.open_from = 1  # all lower colors were full when last asked

    @cython.locals(one=ColorClass)
    def load(self, color: int) -> int:
        one = self.by_color.get(color)
        return 0 if one is None else one.load

    @cython.locals(one=ColorClass)
    def list_members(self, color: int) -> Ints:
        """In any order, and not to be changed."""
        one = self.by_color.get(color)
        return Ints() if one is None else one.members

    def first_open(self, capacity: int) -> int:
        """The lowest color whose load is under `capacity`, which must not rise between calls."""
        while self.load(self.open_from) >= capacity:
            self.open_from += 1
        return self.open_from

    @cython.locals(one=ColorClass)
    def move(self, v: int, size: int, previous: int, color: int) -> None:
        """The color 0 is no class."""
        if previous:
            one = self.by_color[previous]
            last = one.members.data[one.members.size - 1]
            one.members.data[self.places.data[v]] = last
            self.places.data[last] = self.places.data[v]
            one.members.pop()
            one.load -= size
            self.open_from = min(self.open_from, previous)
            if one.members.size == 0:
                del self.by_color[previous]
        if color:
            if color not in self.by_color:
                self.by_color[color] = ColorClass()
            one = self.by_color[color]
            self.places.extend_to(v + 1)
            self.places.data[v] = one.members.size
            one.members.append(v)
            one.load += size

    @cython.locals(one=ColorClass)
    def check(self, colors: list[int], sizes: list[int]) -> None:
        """Assert that it holds just these, which are by vertex."""
        assert self.by_color.keys() == set(colors) - {0}
        for color, one in self.by_color.items():
            members = one.members.to_list()
            assert sorted(members) == [v for v in range(len(colors)) if colors[v] == color]
            assert one.load == sum([sizes[v] for v in members])
            assert [self.places.data[v] for v in members] == list(range(len(members)))
