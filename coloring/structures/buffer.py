"""A growable run of bytes."""

from __future__ import annotations

from typing import Any

import cython


class Buffer:
    """To write, `reserve` room, fill `data` from the place that it returns, and set `size`.

    Compiled, `data` is a C pointer, which `reserve` may move. Uncompiled, it has no more room
    than was asked for.
    """

    def __init__(self) -> None:
        self.data: Any
        self.size = self.capacity = 0
        self._array: bytearray | None = None

    def reserve(self, count: int) -> int:
        if not cython.compiled:
            self._resize(self.size + count)
        elif self.size + count > self.capacity:
            self._resize(max(self.size + count, 32, 2 * self.capacity))
        return self.size

    def take_bytes(self, keep: int) -> bytes:
        """Remove and return all bytes. Memory beyond `keep` bytes is given back."""
        taken = bytes(self.data[: self.size]) if self.size else b""
        self.size = 0
        if self.capacity > keep:
            self._array, self.capacity = None, 0
        return taken

    def _resize(self, capacity: int) -> None:
        array = bytearray(capacity)
        if self.size:
            array[: self.size] = self.data[: self.size]
        self.data = self._array = array
        self.capacity = capacity
