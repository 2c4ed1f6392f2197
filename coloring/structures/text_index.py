"""Finds the number of a name that is still text in a buffer."""

from __future__ import annotations

from typing import Any

import cython

from coloring.native.ints import Ints

if not cython.compiled:
    from coloring.native.machine import get_long, prefetch, put_long, scatter_long
    from coloring.native.text import text_key

# A slot is three ints: two for the key, and 1 + its number, or 0 if the slot is empty.
ENTRY = cython.declare(cython.const[cython.Py_ssize_t], 2)
SLOT = cython.declare(cython.const[cython.Py_ssize_t], 3)
# Random in each process, as hashes are, so that no publisher can choose names that collide.
_SALT = cython.declare(cython.longlong, hash("salt"))


class TextIndex:
    """A hash table from `text_key` to number, with linear probing. O(1) expected and amortized.

    It leaves out names that are not printable ASCII. A negative key is only a hash, so what it
    finds must still be compared with the text.

    >>> index = TextIndex()
    >>> index.add("ab", 7)
    >>> index.find(int.from_bytes(b"ab", "little")), index.find(ord("a"))
    (7, -1)
    """

    def __init__(self) -> None:
        self.bits = 3
        self.slots = Ints(SLOT << self.bits)
        self.count = 0

    def find(self, key: int) -> int:
        """The number, or -1."""
        slots, slot = self.slots.data, self._home(key)
        # The first step has no branch, since the processor cannot guess whether it is needed.
        slot = (slot + (get_long(slots, SLOT * slot) != key)) & ((1 << self.bits) - 1)
        while slots[SLOT * slot + ENTRY] and get_long(slots, SLOT * slot) != key:
            slot = (slot + 1) & ((1 << self.bits) - 1)
        return slots[SLOT * slot + ENTRY] - 1

    def prefetch(self, key: int) -> None:
        at = SLOT * self._home(key)
        prefetch(self.slots.data, at)
        prefetch(self.slots.data, at + 2 * SLOT - 1)

    def find_all(self, keys: Any, numbers: Any, start: int, stop: int) -> None:
        """For a range of places in two arrays of ints, in which a key takes two."""
        for index in range(start, stop):
            numbers[index] = self.find(get_long(keys, 2 * index))

    def prefetch_all(self, keys: Any, start: int, stop: int) -> None:
        for index in range(start, stop):
            self.prefetch(get_long(keys, 2 * index))

    def add(self, name: object, number: int) -> None:
        """The name must be absent."""
        key = _key_of(name)
        if key:
            if 2 * self.count >= 1 << self.bits:
                self._grow()
            self._place(key, number + 1)
            self.count += 1

    def remove(self, name: object, number: int) -> None:
        """The name must have been added with that number."""
        key = _key_of(name)
        if not key:
            return
        slots, mask, gap = self.slots.data, (1 << self.bits) - 1, self._home(key)
        while slots[SLOT * gap + ENTRY] != number + 1:
            gap = (gap + 1) & mask
        slot = (gap + 1) & mask
        while slots[SLOT * slot + ENTRY]:
            key = get_long(slots, SLOT * slot)
            if (slot - self._home(key)) & mask >= (slot - gap) & mask:
                self._write(gap, key, slots[SLOT * slot + ENTRY])
                gap = slot
            slot = (slot + 1) & mask
        slots[SLOT * gap + ENTRY] = 0
        self.count -= 1

    def _home(self, key: int) -> int:
        return scatter_long(key ^ _SALT, self.bits)

    def _write(self, slot: int, key: int, entry: int) -> None:
        put_long(self.slots.data, SLOT * slot, key)
        self.slots.data[SLOT * slot + ENTRY] = entry

    def _place(self, key: int, entry: int) -> None:
        slot = self._home(key)
        while self.slots.data[SLOT * slot + ENTRY]:
            slot = (slot + 1) & ((1 << self.bits) - 1)
        self._write(slot, key, entry)

    def _grow(self) -> None:
        old = self.slots
        self.slots = Ints(2 * old.size)
        self.bits += 1
        for slot in range(old.size // SLOT):
            if old.data[SLOT * slot + ENTRY]:
                self._place(get_long(old.data, SLOT * slot), old.data[SLOT * slot + ENTRY])

    def check(self, numbers: dict[object, int]) -> None:
        """Assert that it holds exactly these names, as far as it takes them."""
        held = {name: number for name, number in numbers.items() if _key_of(name)}
        for name, number in held.items():
            assert self.find(_key_of(name)) == number
        entries = self.slots.to_list()[ENTRY::SLOT]
        assert self.count == len(held) == len(entries) - entries.count(0)


def _key_of(name: object) -> int:
    """0 for a name that is left out."""
    if type(name) is not str or not (name.isascii() and name.isprintable()):
        return 0
    text = name.encode()
    return text_key(text, 0, len(text))
