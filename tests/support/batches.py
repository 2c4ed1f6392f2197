"""Record batches as a publisher's client writes them."""

import struct
from collections.abc import Iterable
from typing import Any

from aiokafka.record.default_records import DefaultRecordBatchBuilder
from aiokafka.record.memory_records import MemoryRecords

from pipeline.kafka.wire import batch_header


def record_batch(
    offset: int, records: Iterable[Any], codec: int = 0, producer: int = -1, time: int = 10**6
) -> bytes:
    """Encode records, each a key, a value and headers, as one batch that starts at `offset`.

    A record's timestamp is `time` minus the record's offset.
    """
    builder = DefaultRecordBatchBuilder(2, codec, producer >= 0, producer, 0, 0, 2**30)
    for delta, (key, value, headers) in enumerate(records):
        builder.append(delta, time - offset - delta, key, value, list(headers))
    return struct.pack(">q", offset) + bytes(builder.build())[8:]


def with_trace_headers(records: Iterable[Any]) -> list[Any]:
    """Turn each (key, value, traceparent or None) into (key, value, headers)."""
    return [(k, v, [] if trace is None else [("traceparent", trace)]) for k, v, trace in records]


def read_back(count: int, body: bytes, now: int = 0) -> list[Any]:
    """Decode the body of an outbox's batch into records, as a Kafka client would."""
    header = batch_header.write_header(body, count, now, (0, 0, 0), batch_header.TRANSACTIONAL)
    batch = MemoryRecords(header + body).next_batch()
    assert batch.validate_crc()
    return list(batch)
