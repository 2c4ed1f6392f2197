"""Edges and memberships in the order in which they were last seen."""

from __future__ import annotations

import cython

from coloring.native.ints import Ints
from coloring.structures.edge_ids import EdgeIds

if not cython.compiled:
    from coloring.native.machine import get_long, put_long

# A membership is kept as an edge from its vertex to this plus its group's number.
GROUPS = 1 << 30
# An entry is four ints. Entry 0 closes the ring, so it lies between the newest and the oldest.
OLDER = cython.declare(cython.const[cython.Py_ssize_t], 0)
NEWER = cython.declare(cython.const[cython.Py_ssize_t], 1)
TIME = cython.declare(cython.const[cython.Py_ssize_t], 2)  # which takes two
ENTRY = cython.declare(cython.const[cython.Py_ssize_t], 4)


class Timeline:
    """Times are microseconds. As `now` never goes back, a queue keeps the order in O(1).

    >>> timeline = Timeline(60)
    >>> timeline.see(1, 2), timeline.see(2, 3), timeline.see(2, 1)
    (True, True, False)
    >>> timeline.now = 60
    >>> timeline.is_due(), timeline.end(timeline.after(0), 1)
    (True, 3)
    """

    def __init__(self, ttl: int) -> None:
        self.ttl, self.now = ttl, 0
        self.expired = 0  # so far
        self._ids, self._entries = EdgeIds(), Ints(ENTRY)

    def see(self, u: int, v: int) -> bool:
        """Make it the newest. Returns whether it is new."""
        entry = self._ids.find(u, v)
        is_new = entry == 0
        if is_new:
            entry = self._ids.add(u, v)
            self._entries.extend_to(ENTRY * (entry + 1))
        else:
            self._unlink(entry)
        data, at = self._entries.data, ENTRY * entry
        put_long(data, at + TIME, self.now)
        data[at + OLDER], data[at + NEWER] = data[OLDER], 0
        data[ENTRY * data[OLDER] + NEWER] = entry
        data[OLDER] = entry
        return is_new

    def forget(self, u: int, v: int) -> None:
        if entry := self._ids.find(u, v):
            self._unlink(entry)
            self._ids.remove(entry)

    def after(self, entry: int) -> int:
        """The next newer entry. The oldest comes after 0, and 0 after the newest."""
        return self._entries.data[ENTRY * entry + NEWER]

    def end(self, entry: int, which: int) -> int:
        """End 0 is the lower, and end 1 the higher."""
        return self._ids.end(entry, which)

    def time(self, entry: int) -> int:
        return get_long(self._entries.data, ENTRY * entry + TIME)

    def deadline(self) -> int:
        """When the oldest entry expires, or -1 if there is none."""
        return self.time(self.after(0)) + self.ttl if self.after(0) else -1

    def is_due(self) -> bool:
        return 0 <= self.deadline() <= self.now

    def prefetch(self, u: int, v: int) -> None:
        self._ids.prefetch(u, v)

    def _unlink(self, entry: int) -> None:
        data = self._entries.data
        older, newer = data[ENTRY * entry + OLDER], data[ENTRY * entry + NEWER]
        data[ENTRY * older + NEWER], data[ENTRY * newer + OLDER] = newer, older

    def check(self) -> int:
        """Assert every invariant, and return the number of entries."""
        order = [0]
        while entry := self.after(order[len(order) - 1]):
            assert self._entries.data[ENTRY * entry + OLDER] == order[len(order) - 1]
            order.append(entry)
        assert sorted(order[1:]) == sorted(self._ids.check())
        times = [*[self.time(one) for one in order[1:]], self.now]
        assert times == sorted(times)
        return len(order) - 1
