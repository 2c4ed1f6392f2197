"""Puts the header on a batch of an `Outbox`, at the moment that aiokafka's sender takes it."""

from aiokafka.producer.message_accumulator import BatchBuilder

from pipeline.kafka import batch_header


class Batch(BatchBuilder):
    """Stands in for aiokafka's builder, which needs objects for each record and a slow checksum."""

    def __init__(self, count: int, records: bytes, now: int) -> None:
        self._relative_offset, self._closed = count, True
        self._records, self._now = records, now

    def size(self) -> int:
        return batch_header.SIZE + len(self._records)

    def _set_producer_state(
        self, producer_id: int, producer_epoch: int, base_sequence: int
    ) -> None:
        self._producer = producer_id, producer_epoch, base_sequence

    def _build(self) -> bytes:
        fields = self._records, self.record_count(), self._now, self._producer
        return batch_header.write_header(*fields, batch_header.TRANSACTIONAL) + self._records
