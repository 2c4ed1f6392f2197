"""A growable run of bytes."""

from __future__ import annotations

from typing import Any

import cython

if not cython.compiled:
    from coloring.native.text import free_bytes, resize_bytes, to_bytes


class Buffer:
    """To write, `reserve` room, fill `data` from the place that it returns, and set `size`.

    Compiled, `data` is a C pointer, which `reserve` may move. Uncompiled, it has no more room
    than was asked for.
    """

    data: Any

    def __init__(self) -> None:
        if not cython.compiled:
            self.data = bytearray()
        self.size = self.capacity = 0

    def __dealloc__(self) -> None:
        free_bytes(self.data)

    def reserve(self, count: int) -> int:
        if not cython.compiled:
            self.data = resize_bytes(self.data, self.size + count)
        elif self.size + count > self.capacity:
            capacity = max(self.size + count, 32, 2 * self.capacity)
            self.data = resize_bytes(self.data, capacity)
            self.capacity = capacity
        return self.size

    def take_bytes(self, keep: int) -> bytes:
        """Remove and return all bytes. The memory is given back if it is over `keep` bytes."""
        taken = to_bytes(self.data, self.size)
        self.size = 0
        if self.capacity > keep:
            self.release()
        return taken

    def release(self) -> None:
        """Remove all bytes, and give the memory back."""
        free_bytes(self.data)
        self.size = self.capacity = 0
        if cython.compiled:
            self.data = cython.NULL
