"""The pieces of one entry, packed as they come."""

from __future__ import annotations

import cython  # noqa: F401
import msgspec

from pipeline.state.format import Piece

_ARRAY_32 = b"\xdd"  # in MessagePack, followed by the length in four bytes
_pack_into = msgspec.msgpack.Encoder().encode_into


class Pieces:
    """Thousands of pieces, kept as objects until the commit, would have left the cache by then."""

    def __init__(self) -> None:
        self._packed = bytearray(_ARRAY_32 + bytes(4))
        self._count = 0

    def add(self, piece: Piece) -> None:
        _pack_into(piece, self._packed, -1)
        self._count += 1

    @property
    def size(self) -> int:
        return len(self._packed)

    def packed(self) -> msgspec.Raw:
        """What stands for the list in an `Entry` that is to be written. Add nothing afterwards."""
        self._packed[1:5] = int(self._count).to_bytes(4, "big")
        return msgspec.Raw(self._packed)
