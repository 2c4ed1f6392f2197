"""Records that wait to be sent to one partition, laid out as Kafka's batches hold them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.native.buffer import Buffer
from coloring.native.ints import Ints

if not cython.compiled:
    from coloring.native.text import put_blob, put_varint

Headers = list[tuple[str, bytes]]

_BATCH_HEADER_BYTES = cython.declare(cython.const[cython.Py_ssize_t], 61)
_MOST_FRAMING = cython.declare(cython.const[cython.Py_ssize_t], 32)  # bytes, of one record


class Outbox(Buffer):
    """A batch takes records up to `max_bytes`, and its first one whatever the size.

    All records of a batch have its timestamp.

    >>> outbox = Outbox(1000)
    >>> outbox.add(b"key", b"value", [])
    >>> len(outbox), list(outbox)
    (1, [(b'key', b'value')])
    """

    def __init__(self, max_bytes: int) -> None:
        Buffer.__init__(self)
        self._max_bytes = max_bytes
        self._batches: list[tuple[int, bytes]] = []
        self._count = 0  # in the open batch
        # For each record: where its key stops in its batch and its size, and the same of its value.
        self._places = Ints()

    def add(self, key: bytes | None, value: bytes, headers: Headers) -> None:
        tail = _encode_headers(headers) if headers else b"\0"
        key_size = -1 if key is None else len(key)
        fields = _field_bytes(key_size) + _field_bytes(len(value)) + len(tail)
        if self.size + _BATCH_HEADER_BYTES + _MOST_FRAMING + fields > self._max_bytes:
            self._close_batch()
        at = self.reserve(_MOST_FRAMING + fields)
        data = self.data
        at = put_varint(data, at, 2 * (2 + _varint_bytes(2 * self._count) + fields))
        data[at] = data[at + 1] = 0  # attributes, and the time after the batch's
        at = put_varint(data, at + 2, 2 * self._count)
        if key is None:
            key_stop = put_varint(data, at, 1)
        else:
            key_stop = put_blob(data, put_varint(data, at, 2 * key_size), key)
        value_stop = put_blob(data, put_varint(data, key_stop, 2 * len(value)), value)
        self.size = put_blob(data, value_stop, tail)
        self._count += 1

        at = self._places.size
        self._places.set_size(at + 4)
        places = self._places.data
        places[at], places[at + 1] = key_stop, key_size
        places[at + 2], places[at + 3] = value_stop, len(value)

    def batches(self) -> list[tuple[int, bytes]]:
        """Each one's count and records, without the batch's header."""
        self._close_batch()
        return self._batches

    def __len__(self) -> int:
        return self._places.size // 4

    def __iter__(self) -> Iterator[tuple[bytes | None, bytes]]:
        """Keys and values."""
        at = 0
        for count, batch in self.batches():
            for _ in range(count):
                key_stop, key_size = self._places.data[at], self._places.data[at + 1]
                value_stop, value_size = self._places.data[at + 2], self._places.data[at + 3]
                key = None if key_size < 0 else batch[key_stop - key_size : key_stop]
                yield key, batch[value_stop - value_size : value_stop]
                at += 4

    def _close_batch(self) -> None:
        if self._count:
            self._batches.append((self._count, self.take_bytes(2 * self._max_bytes)))
            self._count = 0


# Kafka doubles a number that is not negative before it makes a varint of it, and writes -1 as 1.


def _encode_headers(headers: Headers) -> bytes:
    parts: list[Any] = [part for name, value in headers for part in (name.encode(), value)]
    data = bytearray(5 + sum([_field_bytes(len(part)) for part in parts]))
    at = put_varint(data, 0, 2 * len(headers))
    for part in parts:
        at = put_blob(data, put_varint(data, at, 2 * len(part)), part)
    return bytes(data[:at])


def _field_bytes(size: int) -> int:
    return 1 if size < 0 else _varint_bytes(2 * size) + size


def _varint_bytes(number: int) -> int:
    count = 1
    while number >= 0x80:
        count, number = count + 1, number >> 7
    return count
