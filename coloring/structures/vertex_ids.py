"""The mapping between users' vertices and the dense numbers that algorithms work on."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import Any

import cython

from coloring.native.ints import Ints

if not cython.compiled:
    from coloring.native.machine import (
        fold,
        is_int,
        prefetch,
        prefetch_item,
        prefetch_place,
        scatter,
    )

UNUSED = object()
MAX_VERTICES = 1 << 29
SLOT = cython.declare(cython.const[cython.Py_ssize_t], 2)


class VertexIds:
    """Numbers hashable objects from 0. Vertices are one when a dict would take them for one key.

    A new vertex gets the lowest free number, so numbers follow from the order of events alone.

    This is not a dict because a batch must know where a look-up will land, to fetch that memory
    early. A slot of the table is two ints: the *tag*, which is the hash folded to 31 bits, and the
    *entry*. That is 0 in an empty slot. Otherwise it is 1 + the number, negated if the vertex is an
    int equal to its tag: two such ints are compared without reading the stored one.

    >>> ids = VertexIds()
    >>> ids.add(1, ids.next_number())
    >>> ids.find(1.0), ids.find("1")
    (0, -1)
    """

    def __init__(self) -> None:
        self.vertices: list[Any] = []  # by number; UNUSED where the number is free
        self.free: list[int] | None = None  # a heap of those numbers
        self.bits = 3
        self.table = Ints(SLOT << self.bits)
        self.count = 0

    def find(self, vertex: object) -> int:
        """The number of `vertex`, or -1. O(1) expected."""
        code = hash(vertex)
        tag = fold(code)
        slot = scatter(tag, self.bits)
        while True:
            entry = self.table.data[SLOT * slot + 1]
            if entry == 0:
                return -1
            if self.table.data[SLOT * slot] == tag:
                number = abs(entry) - 1
                if entry < 0 and is_int(vertex, tag):
                    return number
                known = self.vertices[number]
                if known is vertex or (hash(known) == code and known == vertex):
                    return number
            slot = (slot + 1) & ((1 << self.bits) - 1)

    def holds(self, number: int) -> bool:
        if number < 0 or number >= len(self.vertices):
            return False
        return self.count == len(self.vertices) or self.vertices[number] is not UNUSED

    def next_number(self) -> int:
        if self.free:
            return self.free[0]
        return len(self.vertices)

    def add(self, vertex: object, number: int) -> None:
        """Add an absent vertex as `next_number()`, or as the first number never used."""
        tag = fold(hash(vertex))
        if 2 * self.count >= 1 << self.bits:
            self._grow()
        if number == len(self.vertices):
            self.vertices.append(vertex)
        else:
            heappop(self.free)  # type: ignore[arg-type]
            self.vertices[number] = vertex
        self._place(tag, -number - 1 if is_int(vertex, tag) else number + 1)
        self.count += 1

    def skip_number(self) -> None:
        """Make the first number never used a free one."""
        if self.free is None:
            self.free = []
        heappush(self.free, len(self.vertices))
        self.vertices.append(UNUSED)

    def remove(self, number: int) -> None:
        """Free a number that is in use. O(log n)."""
        mask = (1 << self.bits) - 1
        gap = scatter(fold(hash(self.vertices[number])), self.bits)
        table = self.table.data
        while abs(table[SLOT * gap + 1]) != number + 1:
            gap = (gap + 1) & mask
        slot = (gap + 1) & mask
        while table[SLOT * slot + 1]:
            if (slot - scatter(table[SLOT * slot], self.bits)) & mask >= (slot - gap) & mask:
                table[SLOT * gap] = table[SLOT * slot]
                table[SLOT * gap + 1] = table[SLOT * slot + 1]
                gap = slot
            slot = (slot + 1) & mask
        table[SLOT * gap + 1] = 0
        self.count -= 1
        if self.free is None:
            self.free = []
        heappush(self.free, number)
        self.vertices[number] = UNUSED

    def prefetch_slot(self, vertex: object) -> int:
        """Start to fetch the slot of `vertex`. Its tag, or -1 if hashing could run users' code."""
        if type(vertex) is not str and type(vertex) is not int:
            return -1
        tag = fold(hash(vertex))
        prefetch(self.table.data, SLOT * scatter(tag, self.bits))
        return tag

    def guess(self, tag: int) -> int:
        """The number of some vertex with this tag, or -1."""
        slot = scatter(tag, self.bits)
        while self.table.data[SLOT * slot + 1] and self.table.data[SLOT * slot] != tag:
            slot = (slot + 1) & ((1 << self.bits) - 1)
        entry = self.table.data[SLOT * slot + 1]
        if entry > 0:
            prefetch_place(self.vertices, entry - 1)
        return abs(entry) - 1

    def prefetch_vertex(self, number: int) -> None:
        prefetch_item(self.vertices, number)

    def _place(self, tag: int, entry: int) -> None:
        slot = scatter(tag, self.bits)
        while self.table.data[SLOT * slot + 1]:
            slot = (slot + 1) & ((1 << self.bits) - 1)
        self.table.data[SLOT * slot] = tag
        self.table.data[SLOT * slot + 1] = entry

    def _grow(self) -> None:
        old = self.table
        self.table = Ints(2 * old.size)
        self.bits += 1
        for place in range(0, old.size, 2):
            if old.data[place + 1]:
                self._place(old.data[place], old.data[place + 1])

    def check(self) -> None:
        """Assert every invariant. O(n)."""
        free = []
        for number, vertex in enumerate(self.vertices):
            if vertex is UNUSED:
                free.append(number)
            else:
                assert self.find(vertex) == number
        assert sorted(self.free or ()) == free
        assert self.next_number() == min(free, default=len(self.vertices))
        entries = self.table.to_list()[1::2]
        assert self.count == len(self.vertices) - len(free) == len(entries) - entries.count(0)
