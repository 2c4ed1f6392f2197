"""Puts the header on a batch of an `Outbox`, at the moment that aiokafka's sender takes it."""

import struct

from aiokafka.producer.message_accumulator import BatchBuilder
from crc32c import crc32c

_UNCHECKED = struct.Struct(">qiibI")  # base offset, length, leader epoch, magic, CRC
# Attributes, last offset delta, first and last time, producer id and epoch, sequence, count.
_CHECKED = struct.Struct(">hiqqqhii")
_UNCOUNTED = 12  # first bytes, which the length leaves out
_MAGIC, _TRANSACTIONAL = 2, 0x10


class Batch(BatchBuilder):
    """Stands in for aiokafka's builder, which needs objects for each record and a slow checksum."""

    def __init__(self, count: int, records: bytes, now: int) -> None:
        self._relative_offset, self._closed = count, True
        self._records, self._now = records, now

    def size(self) -> int:
        return _UNCHECKED.size + _CHECKED.size + len(self._records)

    def _set_producer_state(
        self, producer_id: int, producer_epoch: int, base_sequence: int
    ) -> None:
        self._producer = producer_id, producer_epoch, base_sequence

    def _build(self) -> bytes:
        count, now = self.record_count(), self._now
        checked = _CHECKED.pack(_TRANSACTIONAL, count - 1, now, now, *self._producer, count)
        crc = crc32c(self._records, crc32c(checked))
        unchecked = _UNCHECKED.pack(0, self.size() - _UNCOUNTED, -1, _MAGIC, crc)
        return unchecked + checked + self._records
