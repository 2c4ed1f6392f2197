"""Takes plain records to the graphs that an engine holds, several times faster than it can.

The output is the engine's own, to the byte. The speed comes from making no Python object for an
update, and from queueing updates so that their cache misses overlap.
"""

from __future__ import annotations

from typing import Any

import cython

from coloring import ColoringError
from coloring.native.machine import breathe
from coloring.text_updates import TextUpdates
from pipeline.engine.engine import Engine
from pipeline.engine.roster import Held
from pipeline.records.events import Source
from pipeline.records.plain import PlainRecord

if not cython.compiled:
    from coloring.native.text import spells, text_key

_QUEUE_LENGTH = cython.declare(cython.const[cython.Py_ssize_t], 128)


class Record:
    """A Kafka record whose key and value lie in `data`. One that is null starts past its stop."""

    def __init__(self) -> None:
        self.data = b""
        self.key_start = self.key_stop = self.start = self.stop = 0
        self.partition = self.offset = self.timestamp = 0
        self.trace: bytes | None = None
        # The shortcut's own: where the graph's id lies, its key, and its number in the roster.
        self.graph_start = self.graph_stop = self.graph_key = self.graph_number = 0

    def field(self, start: int, stop: int) -> bytes | None:
        return None if start > stop else self.data[start:stop]


class Shortcut:
    """Fill in the `blank` record and `submit` it. `flush` before the engine closes its output."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self._roster = engine.holdings.roster
        self._plain = PlainRecord(engine.settings)
        self._queue = [Record() for _ in range(_QUEUE_LENGTH)]
        self._queued = TextUpdates()  # one for each record in the queue
        self._text = b""  # that they lie in
        self._times: dict[int, int] = {}
        self._run_time = self._run = 0  # so many records of one timestamp are not yet in `_times`

    def blank(self, data: bytes) -> Record:
        if data is not self._text:
            self.flush()
            self._text = data
            self._queued.reset(data)
        record = self._queue[self._queued.count]
        record.data = data
        return record

    def submit(self, record: Record) -> bool:
        """Whether it was plain. The engine gets any other at once."""
        plain = self._plain
        if not (
            plain.read(record.data, record.start, record.stop)
            and plain.name_graph(record.key_start, record.key_stop)
        ):
            self._drain()
            self._leave_to_engine(record)
            return False
        record.graph_start, record.graph_stop = plain.graph_start, plain.graph_stop
        record.graph_key = text_key(self._text, plain.graph_start, plain.graph_stop)
        if plain.is_list:
            self._drain()
            self._apply_list(record, plain.updates)
            return True
        if self._roster.is_crowded:
            self._roster.prefetch_number(record.graph_key)
        self._queued.add(plain.op, plain.u_start, plain.u_stop, plain.v_start, plain.v_stop)
        if self._queued.count == _QUEUE_LENGTH:
            self._drain()
        return True

    def flush(self) -> None:
        """Apply what is queued, and let go of its data."""
        self._drain()
        self._text = b""
        for record in self._queue:
            if not record.data:
                break
            record.data = b""

    def take_times(self) -> dict[int, int]:
        """By timestamp, how many records since the last take were not forwarded."""
        self._end_run()
        times, self._times = self._times, {}
        return times

    def _drain(self) -> None:
        count = self._queued.count
        if count == 0:
            return
        graphs = self._find_graphs(count)
        editors = [None if held is None else held.editor for held in graphs]
        self._queued.begin(editors, self._roster.is_crowded)
        for index in range(count):
            self._queued.look_ahead(editors, index)
            if graphs[index] is None:
                self._leave_to_engine(self._queue[index])
            else:
                self._apply_one(self._queue[index], graphs[index], index)
        self._queued.reset(self._text)
        breathe()

    def _find_graphs(self, count: int) -> list[Any]:
        """Each step for all records before the next, so that their cache misses overlap."""
        for index in range(count):
            record = self._queue[index]
            record.graph_number = self._roster.number(record.graph_key)
        if self._roster.is_crowded:
            for index in range(count):
                record = self._queue[index]
                self._roster.prefetch_held(record.graph_number)
        return [self._graph_of(self._queue[index]) for index in range(count)]

    def _graph_of(self, record: Record) -> Held | None:
        """None is only likely to mean that there is none: a long id's key is a hash."""
        held = self._roster.held(record.graph_number)
        if held is None or record.graph_key >= 0:
            return held
        return held if spells(held.id, self._text, record.graph_start, record.graph_stop) else None

    def _apply_one(self, record: Record, held: Held, index: int) -> None:
        self._count_time(record.timestamp)
        try:
            self._queued.perform(held.editor, index)
        except ColoringError as error:
            value = record.data[record.start : record.stop]
            self.engine.output.reject_record(held.id, error, value, _source(record), record.trace)
        else:
            self._announce(record, held)

    def _apply_list(self, record: Record, updates: TextUpdates) -> None:
        record.graph_number = self._roster.number(record.graph_key)
        held = self._graph_of(record)
        if held is None:
            self._leave_to_engine(record)
            return
        self._count_time(record.timestamp)
        refused = updates.perform_all(held.editor)
        if len(refused) < updates.count:
            self._announce(record, held)
        if refused:
            value, output = record.data[record.start : record.stop], self.engine.output
            output.reject_entries(held.id, refused, value, _source(record), record.trace)

    def _announce(self, record: Record, held: Held) -> None:
        changes = held.editor.take_changes()
        if changes or not held.touched:
            self.engine.announce(held, changes, record.partition, record.offset, record.trace)

    def _leave_to_engine(self, record: Record) -> None:
        key = record.field(record.key_start, record.key_stop)
        value = record.field(record.start, record.stop)
        if self.engine.process(
            key, value, record.partition, record.offset, record.timestamp, record.trace
        ):
            self._count_time(record.timestamp)

    def _count_time(self, timestamp: int) -> None:
        if timestamp != self._run_time:
            self._end_run()
            self._run_time = timestamp
        self._run += 1

    def _end_run(self) -> None:
        if self._run:
            self._times[self._run_time] = self._times.get(self._run_time, 0) + self._run
            self._run = 0


def _source(record: Record) -> Source:
    return Source(record.partition, record.offset)
