"""Records in; changes, rejects and journal pieces out. Deterministic: no broker, no asyncio."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import Any

import cython
import msgspec

from coloring import ColoringError, Graph
from coloring.editor import UNKNOWN, Editor
from coloring.native.machine import breathe
from pipeline.engine.graph_store import GraphStore, StoredGraph
from pipeline.engine.output import Output
from pipeline.engine.page import Page
from pipeline.errors import SettingsError
from pipeline.kafka.fetch import Fetch
from pipeline.records.rows import Event, Rows
from pipeline.records.slow_reader import wrong_type
from pipeline.settings import Settings

if not cython.compiled:
    from pipeline.kafka.partitioner import home_of_text
    from pipeline.records.ops import CREATE, DELETE, DROP


class Engine:
    """Answers the records of one home. `clock` only feeds the metrics."""

    def __init__(
        self,
        settings: Settings,
        *,
        home: int = 0,
        homes: int = 1,
        max_forward_bytes: int | None = None,
        blank_key: bytes | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.graphs = GraphStore(settings, homes, clock)
        self._settings, self._home, self._homes = settings, home, homes
        self._max_forward_bytes = max_forward_bytes or settings.max_event_bytes
        self._output, self._blank_key = Output(settings.max_record_bytes, blank_key), blank_key
        self._pages: dict[object, Page] = {}  # by input partition

    def run(self, fetch: Fetch, forwarded: bool, until: float) -> None:
        """Answer records, and move `fetch.position`, until it ends or `monotonic()` is `until`."""
        page = self._page((fetch.topic, fetch.partition))
        while not page.is_done() or page.fill(fetch, forwarded):
            event = page.next()
            self._answer(page, event)
            fetch.position = event.next_offset
            is_edge = event.stop == event.start + 1 and page.rows.op(event.start) <= DELETE
            if (page.is_done() or not is_edge) and monotonic() > until:
                return
        fetch.position = fetch.end

    def process(self, key: bytes | None, value: bytes | None, partition: int, offset: int) -> None:
        """Answer one record that comes from no fetch."""
        page, event = self._page(None), Event()
        event.fill(key, value, partition, offset)
        page.fill_with(event)
        self._answer(page, page.next())

    def has_answers(self) -> bool:
        """Whether the output has anything for a topic other than the state."""
        return bool(self._output.changes or self._output.rejects or self._output.forwards)

    def take(self) -> Output:
        """Close the output, with the journal pieces that go with it, and start a new one."""
        output, self._output = self._output, Output(self._settings.max_record_bytes, self._blank_key)
        self.graphs.journal(output)
        return output

    def _page(self, source: object) -> Page:
        if source not in self._pages:
            self._pages[source] = Page(self._settings, self.graphs)
        return self._pages[source]

    def _answer(self, page: Page, event: Event) -> None:
        rows, stored = page.rows, None
        if event.is_routable:
            stored = self.graphs.at(rows.find(event.graph, self.graphs.index))
        if stored is not None or not (event.is_routable and self._forward(rows, event)):
            self._output.count_time(event.timestamp)
            try:
                self._apply(page, event, stored)
            except ColoringError as error:
                self._output.reject(event, rows.value(event.graph), [(None, error)])

    def _apply(self, page: Page, event: Event, stored: StoredGraph | None) -> None:
        if event.refusal is not None:
            raise event.refusal
        rows = page.rows
        op = -1 if event.is_list else rows.op(event.start)
        if op == CREATE:
            first, second = rows.operand(event.start, 0), rows.operand(event.start, 1)
            self._create(rows.value(event.graph), stored, rows.value(first), rows.value(second))
        elif op == DROP:
            self._drop(event, stored)
        else:
            if stored is None:
                stored = self.graphs.admit(rows.value(event.graph), default_graph(self._settings))
            self._update(page, event, stored)

    def _forward(self, rows: Rows, event: Event) -> bool:
        """Send the record on to its graph's home, unless that is here."""
        start, stop = rows.start(event.graph), rows.stop(event.graph)
        home = home_of_text(rows.data, start, stop, self._homes)
        if home == self._home:
            return False
        if event.value_stop - event.value_start > self._max_forward_bytes:
            message = "the record is too large for the routed topic: key it with murmur2"
            message += ", or raise that topic's max.message.bytes"
            event.refusal = ColoringError("limit", message)
            return False
        self._output.forwards_to(home).forward(event, rows.data, start, stop)
        return True

    def _update(self, page: Page, event: Event, stored: StoredGraph) -> None:
        """Perform the record's rows, announce their net changes, and reject the refused ones."""
        refused: Any = None
        for row in range(event.start, event.stop):
            page.look_ahead.step(row)
            try:
                _perform(stored.editor, page.rows, row)
            except ColoringError as error:
                refused = refused or []
                index = row - event.start if event.is_list else None
                refused.append((index, error.with_traceback(None)))
            if row & 255 == 255:
                breathe()
        if event.stop - event.start > (0 if refused is None else len(refused)):
            self.graphs.touch(stored)
            if changes := stored.editor.take_changes():
                stored.seq = self._output.announce(event, stored.id, stored.seq, changes, b"")
        if refused is not None:
            self._output.reject(event, stored.id, refused)

    def _create(
        self, graph_id: str, stored: StoredGraph | None, algorithm: Any, options: Any
    ) -> None:
        if algorithm is None:
            algorithm = self._settings.algorithm
            options = self._settings.options if options is None else options
        if type(algorithm) is not str:
            raise wrong_type("algorithm", "a string", algorithm)
        if options is not None and type(options) is not dict:
            raise wrong_type("options", "an object", options)
        try:
            graph = Graph(algorithm, **(options or {}))
        except (ValueError, TypeError) as error:
            raise ColoringError("malformed", str(error)) from None
        if stored is None:
            self.graphs.touch(self.graphs.admit(graph_id, graph))
        elif (stored.graph.algorithm, stored.graph.options) != (graph.algorithm, graph.options):
            options = msgspec.json.encode(stored.graph.options).decode()
            has = f"algorithm {stored.graph.algorithm} and options {options}"
            raise ColoringError("conflict", f"the graph exists with {has}: drop it first")

    def _drop(self, event: Event, stored: StoredGraph | None) -> None:
        if stored is not None:
            self.graphs.drop(stored)
            self._output.announce(event, stored.id, stored.seq, (), b"dropped")
            self._output.dropped.append(stored.id)


def _perform(editor: Editor, rows: Rows, row: int) -> None:
    """An edge between vertices that the graph has makes no object."""
    op, first, second = rows.op(row), rows.operand(row, 0), rows.operand(row, 1)
    if op < 0:
        editor.count_malformed(UNKNOWN)
        raise rows.refusals[row]
    a = rows.find(first, editor.vertices) if op <= DELETE else -1
    b = rows.find(second, editor.vertices) if a >= 0 else -1
    if b >= 0:
        editor.perform(op, None, None, a, b)
    else:
        editor.perform(op, rows.value(first), rows.value(second), -1, -1)


def default_graph(settings: Settings) -> Graph:
    """What an update creates. Raises `SettingsError` unless the settings make a graph."""
    try:
        return Graph(settings.algorithm, **settings.options)
    except (ValueError, TypeError) as error:
        raise SettingsError(f"bad setting algorithm or options: {error}") from None
