"""The records that an engine has to send, each sure to fit in Kafka."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython  # noqa: F401
import msgspec

from coloring import ColoringError
from coloring.counters import Totals
from pipeline.kafka.outbox import Headers, Outbox
from pipeline.kafka.partitioner import SOURCE, SOURCE_HEADER
from pipeline.records.change_writer import ChangeWriter
from pipeline.records.decoding import Refusal, update_texts
from pipeline.records.events import RejectRecord, Source
from pipeline.state.pieces import Pieces

Why = Refusal | ColoringError

TRACE_HEADER = "traceparent"
_NO_HEADERS: Headers = []
_QUOTED_BYTES = 1024  # of a refused record, and of its message
_CYCLE_CHARACTERS = 2**22  # in all the rejects of one record

_encode = msgspec.json.Encoder().encode


class Output:
    """All that some input records gave. It is committed as a whole.

    Each method takes the `source` of the record that it answers, and that record's `trace` header.
    """

    def __init__(self, max_record_bytes: int) -> None:
        self.changes = Outbox(max_record_bytes)
        self.rejects = Outbox(max_record_bytes)
        self.forwards: dict[int, Outbox] = {}  # by home
        self.dropped: list[str] = []
        self.pieces = Pieces()
        self.reject_reasons: dict[str, int] = {}
        self.counters: dict[str, Totals] = {}  # by algorithm
        self._max_bytes = max_record_bytes
        self._writer = ChangeWriter()

    def announce(
        self,
        graph_id: str,
        seq: int,
        changes: tuple[Any, ...],
        partition: int,
        offset: int,
        trace: bytes | None,
        more: bool,
    ) -> int:
        """One record after `seq`, or halves of halves until each fits. Returns the last seq."""
        flag = b"more" if more else b""
        value = self._writer.record(graph_id, seq + 1, partition, offset, changes, flag)
        if len(value) <= self._max_bytes or len(changes) == 1:
            self.changes.add(graph_id.encode(), value, _headers(trace))
            return seq + 1
        half = len(changes) // 2
        seq = self.announce(graph_id, seq, changes[:half], partition, offset, trace, True)
        return self.announce(graph_id, seq, changes[half:], partition, offset, trace, more)

    def drop(self, graph_id: str, seq: int, source: Source, trace: bytes | None) -> None:
        value = self._writer.record(
            graph_id, seq + 1, source.partition, source.offset, (), b"dropped"
        )
        self.changes.add(graph_id.encode(), value, _headers(trace))
        self.dropped.append(graph_id)

    def reject_record(
        self, graph_id: str | None, why: Why, value: bytes, source: Source, trace: bytes | None
    ) -> None:
        self._reject(graph_id, why, why.cycle, value, None, source, trace)

    def reject_entries(
        self,
        graph_id: str,
        refused: list[tuple[int, Why]],
        value: bytes,
        source: Source,
        trace: bytes | None,
    ) -> None:
        """Refuse entries of the record's `updates`, by index."""
        texts, room = update_texts(value), _CYCLE_CHARACTERS
        for index, why in refused:
            cycle: Sequence[Any] = why.cycle or ()
            room -= sum(map(len, cycle))
            cycle = cycle if room >= 0 else ()
            self._reject(graph_id, why, cycle, bytes(texts[index]), index, source, trace)

    def forward(
        self,
        home: int,
        key: bytes,
        value: bytes,
        timestamp: int,
        source: Source,
        trace: bytes | None,
    ) -> None:
        origin = SOURCE_HEADER, SOURCE.pack(source.partition, source.offset, timestamp)
        if home not in self.forwards:
            self.forwards[home] = Outbox(self._max_bytes)
        self.forwards[home].add(key, value, [origin, *_headers(trace)])

    def _reject(
        self,
        graph_id: str | None,
        why: Why,
        cycle: Sequence[Any] | None,
        text: bytes,
        index: int | None,
        source: Source,
        trace: bytes | None,
    ) -> None:
        fields = graph_id, why.reason, _quoted(str(why).encode()), source, _quoted(text), index
        value = _encode(RejectRecord(*fields, list(cycle) if cycle else None))
        if len(value) > self._max_bytes:
            value = _encode(RejectRecord(*fields))
        self.rejects.add(graph_id.encode() if graph_id else None, value, _headers(trace))
        self.reject_reasons[why.reason] = self.reject_reasons.get(why.reason, 0) + 1


def _headers(trace: bytes | None) -> Headers:
    return _NO_HEADERS if trace is None else [(TRACE_HEADER, trace)]


def _quoted(text: bytes) -> str:
    cut = "…" if len(text) > _QUOTED_BYTES else ""
    return text[:_QUOTED_BYTES].decode(errors="replace") + cut
