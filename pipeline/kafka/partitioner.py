"""Which partition a graph lives in, and how a record travels there."""

from __future__ import annotations

import struct

import cython  # noqa: F401

SOURCE_HEADER = "source"
SOURCE = struct.Struct(">iqq")
"""That header of a forwarded record: its partition, offset and timestamp in the edges topic."""


def home_of(key: bytes, homes: int) -> int:
    """The partition that Kafka's Java client picks for `key`, the graph id in UTF-8."""
    return (_murmur2(key) & 0x7FFFFFFF) % homes


def _murmur2(data: bytes) -> int:
    multiplier = 0x5BD1E995
    low_32 = 0xFFFFFFFF
    whole = len(data) - len(data) % 4
    mixed = 0x9747B28C ^ len(data)
    for start in range(0, whole, 4):
        word = _little_endian(data, start, start + 4) * multiplier & low_32
        word = (word ^ word >> 24) * multiplier & low_32
        mixed = (mixed * multiplier & low_32) ^ word
    if whole < len(data):
        mixed = (mixed ^ _little_endian(data, whole, len(data))) * multiplier & low_32
    mixed = (mixed ^ mixed >> 13) * multiplier & low_32
    return mixed ^ mixed >> 15


def _little_endian(data: bytes, start: int, end: int) -> int:
    word = 0
    for at in range(end - 1, start - 1, -1):
        word = word << 8 | data[at]
    return word
