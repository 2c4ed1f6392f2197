"""The pieces of one entry, in MessagePack."""

from __future__ import annotations

import struct

import cython
import msgspec

from coloring.native.buffer import Buffer
from coloring.storage.journal import Journal
from pipeline.state.format import Piece

if not cython.compiled:
    from coloring.native.text import put_blob, put_literal

# MessagePack's first bytes. The first two are added to a short length.
_SHORT_ARRAY = cython.declare(cython.const[cython.int], 0x90)
_SHORT_STRING = cython.declare(cython.const[cython.int], 0xA0)
_BYTES_8 = cython.declare(cython.const[cython.int], 0xC4)
_UNSIGNED_8 = cython.declare(cython.const[cython.int], 0xCC)  # 16, 32 and 64 follow
_ARRAY_HEADER = struct.Struct(">BI")

_pack = msgspec.msgpack.Encoder().encode


class Pieces(Buffer):
    """Packed as they come: thousands of objects would have left the cache by the commit."""

    def __init__(self) -> None:
        Buffer.__init__(self)
        self.reserve(_ARRAY_HEADER.size)
        self.size, self._count = _ARRAY_HEADER.size, 0

    def add(self, piece: Piece) -> None:
        packed = _pack(piece)
        at = self.reserve(len(packed))
        self.size = put_blob(self.data, at, packed)
        self._count += 1

    def add_journal(self, graph_id: str, seq: int, journal: Journal) -> None:
        """Take the journal of a graph that is in the log, and `add` it as a piece.

        Among many small graphs nearly every update has a short one, which is worth packing here,
        without the fields that have their defaults.
        """
        ops = journal.take_ops()
        if journal.vertices is not None or not self._add_short(graph_id, seq, ops):
            self.add(Piece(graph_id, seq, ops, journal.take_vertices()))

    def take(self) -> msgspec.Raw:
        """What stands for the list in an `Entry` that is to be written. Call it once."""
        put_blob(self.data, 0, _ARRAY_HEADER.pack(0xDD, self._count))
        return msgspec.Raw(self.take_bytes(0))

    def __len__(self) -> int:
        """In bytes."""
        return self.size

    def _add_short(self, graph_id: str, seq: int, ops: bytes) -> bool:
        if len(graph_id) >= 32 or len(ops) >= 256:
            return False
        at = self.reserve(len(graph_id) + len(ops) + 14)
        data = self.data
        data[at], data[at + 1] = _SHORT_ARRAY + 4, _SHORT_STRING + len(graph_id)
        at = put_literal(data, at + 2, graph_id)
        if at < 0:
            return False
        at = self._put_unsigned(at, seq)
        data[at], data[at + 1] = _BYTES_8, len(ops)
        at = put_blob(data, at + 2, ops)
        data[at] = _SHORT_ARRAY  # of no vertices
        self.size = at + 1
        self._count += 1
        return True

    def _put_unsigned(self, at: int, number: int) -> int:
        kind = 0 if number < 0x100 else 1 if number < 0x10000 else 2 if number >> 32 == 0 else 3
        if number >= 0x80:
            self.data[at] = _UNSIGNED_8 + kind
            at += 1
        size = 1 << kind
        for index in range(size):
            self.data[at + index] = number >> 8 * (size - 1 - index) & 0xFF
        return at + size
