"""Reads the record batches of a fetch, as Kafka's "Message Format" page lays them out.

aiokafka's reader makes several objects a record, and cannot get past a header whose name is not
UTF-8, which any publisher may send. This one walks the bytes and hands the engine what it needs.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from time import monotonic

import cython
from aiokafka import codec
from crc32c import crc32c

from pipeline.engine.output import TRACE_HEADER
from pipeline.engine.shortcut import Record, Shortcut
from pipeline.kafka.partitioner import SOURCE, SOURCE_HEADER

# base offset, length, magic, CRC, attributes, last offset delta, first and last time, producer id
_BATCH = struct.Struct(">qi4xbIhiqqq10x")
_UNCOUNTED = 12  # a batch's length leaves out these first bytes,
_UNCHECKED = 21  # and its CRC these
_CODEC, _APPEND_TIME, _TRANSACTIONAL, _CONTROL = 0x07, 0x08, 0x10, 0x20
_DECOMPRESS = {
    1: codec.gzip_decode,
    2: codec.snappy_decode,
    3: codec.lz4_decode,
    4: codec.zstd_decode,
}
_TRACE_NAME, _SOURCE_NAME = TRACE_HEADER.encode(), SOURCE_HEADER.encode()
_MAX_TRACE_BYTES = 512
_BYTES_PER_CLOCK = cython.declare(cython.const[cython.Py_ssize_t], 8192)  # of plain records


class CorruptBatch(Exception):
    def __init__(self, offset: int, next_offset: int) -> None:
        super().__init__(f"offsets {offset} to {next_offset - 1} fail Kafka's checksum")
        self.next_offset = next_offset


class Fetch:
    """The committed records of one fetch, read once, in order."""

    def __init__(
        self, topic: str, partition: int, offset: int, data: bytes, aborted: list[tuple[int, int]]
    ) -> None:
        """`aborted` has the producer id and the first offset of each aborted transaction."""
        self.topic, self.partition = topic, partition
        self.position = offset  # the first unread one
        self.end = offset  # where the next fetch starts
        # Base offset, time, attributes, and where its records start and stop. The last comes first.
        self._batches: list[tuple[int, int, int, int, int]] = []
        self._fetched = self._data = data  # `_data` holds the open batch, decompressed
        self._at = self._stop = 0
        self._split(data, sorted(aborted, key=lambda transaction: -transaction[1]))
        self._batches.reverse()

    def feed(self, shortcut: Shortcut, forwarded: bool, until: float) -> None:
        """Run records through the engine until none is left or `monotonic()` passes `until`."""
        work = 0
        while self._advance():
            record = shortcut.blank(self._data)
            self._describe(record, forwarded)
            work += self._value_stop - self._value_start
            if not shortcut.submit(record) or work >= _BYTES_PER_CLOCK:
                work = 0
                if monotonic() > until:
                    break
        shortcut.flush()

    def values(self) -> Iterator[tuple[int, bytes | None]]:
        while self._advance():
            yield self._offset, self._field(self._value_start, self._value_stop)

    def _describe(self, record: Record, forwarded: bool) -> None:
        record.key_start, record.key_stop = self._key_start, self._key_stop
        record.start, record.stop, record.trace = self._value_start, self._value_stop, self._trace
        record.partition, record.offset = self.partition, self._offset
        record.timestamp = self._timestamp
        if forwarded and self._source is not None and len(self._source) == SOURCE.size:
            record.partition, record.offset, record.timestamp = SOURCE.unpack(self._source)

    def _split(self, data: bytes, aborted: list[tuple[int, int]]) -> None:
        aborting: set[int] = set()
        start = 0
        while start + _BATCH.size <= len(data):
            header = _BATCH.unpack_from(data, start)
            offset, length, magic, crc, attributes, last_delta, first_time, last_time, producer = (
                header
            )
            stop = start + _UNCOUNTED + length
            if stop > len(data):
                break  # the broker cuts the last batch at the fetch size
            if magic != 2 or crc32c(memoryview(data)[start + _UNCHECKED : stop]) != crc:
                if start > 0:
                    break  # the records before it are good
                raise CorruptBatch(offset, offset + max(last_delta, 0) + 1)
            while aborted and aborted[len(aborted) - 1][1] <= offset:
                aborting.add(aborted.pop()[0])
            if attributes & _CONTROL:
                aborting.discard(producer)  # a marker ends its producer's transaction
            elif not (attributes & _TRANSACTIONAL and producer in aborting):
                time = last_time if attributes & _APPEND_TIME else first_time
                self._batches.append((offset, time, attributes, start + _BATCH.size, stop))
            self.end = offset + last_delta + 1
            start = stop

    def _advance(self) -> bool:
        while True:
            if self._at < self._stop:
                self._read_record()
                if self._offset >= self.position:  # a fetch starts with a whole batch
                    self.position = self._offset + 1
                    return True
            elif self._batches:
                self._open_batch()
            else:
                self.position = self.end
                return False

    def _open_batch(self) -> None:
        self._base_offset, self._base_time, attributes, self._at, self._stop = self._batches.pop()
        self._has_own_times = not attributes & _APPEND_TIME
        self._data = self._fetched
        if attributes & _CODEC:
            self._data = bytes(_DECOMPRESS[attributes & _CODEC](self._data[self._at : self._stop]))
            self._at, self._stop = 0, len(self._data)
        self._text = self._data  # compiled, a bare pointer

    def _read_record(self) -> None:
        self._varint()  # length
        self._at += 1  # attributes
        time_delta = self._varint()
        self._timestamp = self._base_time + (time_delta if self._has_own_times else 0)
        self._offset = self._base_offset + self._varint()
        self._key_start = self._skip()
        self._key_stop = self._at
        self._value_start = self._skip()
        self._value_stop = self._at
        self._trace: bytes | None = None
        self._source: bytes | None = None
        for _ in range(self._varint()):
            name, value = self._next_field(), self._next_field()
            if name == _TRACE_NAME and value is not None and len(value) <= _MAX_TRACE_BYTES:
                self._trace = value
            elif name == _SOURCE_NAME:
                self._source = value

    def _skip(self) -> int:
        """Pass a field of bytes and return its start, which for null lies past its end."""
        length = self._varint()
        if length > self._stop - self._at:
            raise IndexError("a field runs past the end of its batch")
        self._at += max(length, 0)
        return self._at - length

    def _next_field(self) -> bytes | None:
        start = self._skip()
        return self._field(start, self._at)

    def _field(self, start: int, stop: int) -> bytes | None:
        return None if start > stop else self._text[start:stop]

    def _varint(self) -> int:
        zigzag = shift = 0
        at = self._at
        while at < self._stop:
            byte = self._text[at]
            at += 1
            zigzag |= (byte & 0x7F) << shift
            if byte < 0x80:
                self._at, half = at, zigzag >> 1
                return ~half if zigzag & 1 else half
            shift += 7
        raise IndexError("a number runs past the end of its batch")
