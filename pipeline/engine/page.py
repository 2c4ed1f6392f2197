"""A queue of records that are read and wait for their turn."""

from __future__ import annotations

import cython

from pipeline.engine.graph_store import GraphStore
from pipeline.kafka.fetch import Fetch
from pipeline.records.reader import Reader
from pipeline.records.rows import Event
from pipeline.settings import Settings

if not cython.compiled:
    from coloring.editor import LookAhead
    from pipeline.records.ops import DELETE

_MAX_RECORDS = cython.declare(cython.const[cython.Py_ssize_t], 256)
_ENOUGH_BYTES = cython.declare(cython.const[cython.Py_ssize_t], 2**16)


class Page:
    """Records are read many at a time, so that `look_ahead` knows the rows to come."""

    def __init__(self, settings: Settings, graphs: GraphStore) -> None:
        self._reader, self._graphs = Reader(settings), graphs
        self.rows, self.look_ahead = self._reader.rows, LookAhead()
        self._events: list[Event] = []  # they are used again and again
        self._count = self._turn = 0

    def is_done(self) -> bool:
        return self._turn == self._count

    def next(self) -> Event:
        self._turn += 1
        return self._events[self._turn - 1]

    def fill(self, fetch: Fetch, forwarded: bool) -> bool:
        """Replace the records with the fetch's next ones. False if it has none."""
        self._clear()
        size = 0
        while self._count < _MAX_RECORDS and size < _ENOUGH_BYTES:
            if self._count == len(self._events):
                self._events.append(Event())
            event = self._events[self._count]
            if not fetch.read(event):
                break
            if forwarded:
                event.take_source()
            self._reader.read(event)
            self._count += 1
            size += event.value_stop - event.value_start
        del self._events[self._count :]  # they would keep their batches alive
        self._look_ahead()
        return self._count > 0

    def fill_with(self, event: Event) -> None:
        self._clear()
        self._reader.read(event)
        self._events, self._count = [event], 1
        self._look_ahead()

    def _clear(self) -> None:
        self.rows.clear()
        self.look_ahead.clear()
        self._count = self._turn = 0

    def _look_ahead(self) -> None:
        rows, editors = self.rows, []
        for event in self._events:
            number = -1 if event.graph < 0 else self._graphs.index.guess(rows.key(event.graph))
            stored = self._graphs.at(number)
            editors.append(None if stored is None else stored.editor)
        for index in range(self._count):
            event, editor = self._events[index], editors[index]
            for row in range(event.start, event.stop):
                if 0 <= rows.op(row) <= DELETE:
                    u, v = rows.key(rows.operand(row, 0)), rows.key(rows.operand(row, 1))
                    self.look_ahead.add(editor, u, v, u | v < 0)
                else:
                    self.look_ahead.add(None, 0, 0, False)
        self.look_ahead.start(self._graphs.is_crowded())
