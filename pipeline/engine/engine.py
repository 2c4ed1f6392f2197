"""Records in; changes, rejects and journal pieces out. Deterministic: no broker, no asyncio."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import Any

import cython
import msgspec
from cython import cast

from coloring import ColoringError, Graph
from coloring.editor import UNKNOWN, Editor
from coloring.native.machine import breathe
from pipeline.engine.counters import Counters
from pipeline.engine.graph_store import GraphStore, StoredGraph
from pipeline.engine.output import Output
from pipeline.engine.page import Page, QueuedEvent
from pipeline.errors import SettingsError
from pipeline.kafka.fetch import Fetch
from pipeline.records.ops import GROWTH
from pipeline.records.rows import Event, Row
from pipeline.records.slow_reader import wrong_type
from pipeline.settings import Settings

if not cython.compiled:
    from coloring.editor import look_ahead
    from pipeline.engine.counters import APPLIED, IGNORED, REJECTED
    from pipeline.kafka.partitioner import home_of_text
    from pipeline.records.ops import CREATE, DELETE, DROP

_ENOUGH_OUTPUT = 16 * 2**20
_QUICK = cython.declare(cython.const[cython.longlong], 2**16)  # steps of work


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
        self.is_tight, self.room = False, 0  # if so, for that many more vertices and edges
        self._max_work = settings.max_record_work
        self._in_hand: Any = None
        self._pages: dict[object, Page] = {}  # by input partition

    def run(self, fetch: Fetch, forwarded: bool, until: float) -> bool:
        """Answer records, and move `fetch.position`, until it ends or `monotonic()` is `until`.

        False if memory `is_tight`, and the next record would add more than there is `room` for.
        """
        page = self._in_hand = self._page((fetch.topic, fetch.partition))
        while page.turn < len(page.events) or page.fill(fetch, forwarded):
            event = cast(QueuedEvent, page.events[page.turn])
            if self.is_tight and not self._has_room(page, event):
                return False
            page.turn += 1
            is_quick = self._answer(page, event)
            fetch.position = event.next_offset
            if is_quick and page.turn < len(page.events):
                continue
            if fetch.position < fetch.end and (monotonic() > until or self.is_full()):
                return True
        fetch.position = fetch.end
        return True

    def in_hand(self) -> tuple[int, int, str | None] | None:
        """The partition, offset and graph of the record that `run` began last, if it is read."""
        if self._in_hand is None or self._in_hand.turn == 0:
            return None
        event = cast(QueuedEvent, self._in_hand.events[self._in_hand.turn - 1])
        return event.partition, event.offset, event.graph.value()

    def process(self, key: bytes | None, value: bytes | None, partition: int, offset: int) -> None:
        """Answer one record that comes from no fetch."""
        page, event = self._page(None), QueuedEvent()
        event.fill(key, value, partition, offset)
        page.fill_with(event)
        self._answer(page, event)

    def has_answers(self) -> bool:
        """Whether the output has anything for a topic other than the state."""
        return bool(self._output.changes or self._output.rejects or self._output.forwards)

    def is_full(self) -> bool:
        """Whether the output is large enough for a transaction."""
        return self._output.size() >= _ENOUGH_OUTPUT

    def take(self) -> Output:
        """Close the output, with the journal pieces that go with it, and start a new one."""
        output = self._output
        self._output = Output(self._settings.max_record_bytes, self._blank_key)
        self.graphs.journal(output)
        return output

    def _page(self, source: object) -> Page:
        if source not in self._pages:
            self._pages[source] = Page(self._settings, self.graphs)
        return self._pages[source]

    def _has_room(self, page: Page, event: Event) -> bool:
        if event.refusal is not None or self._home_of(event) != self._home:
            return True
        growth = sum([GROWTH.get(row.op, 0) for row in page.rows[event.start : event.stop]])
        if growth > max(self.room, 0):
            return False
        self.room -= growth
        return True

    def _home_of(self, event: Event) -> int:
        return home_of_text(event.graph.text, event.graph.start, event.graph.stop, self._homes)

    def _answer(self, page: Page, event: QueuedEvent) -> bool:
        """Returns whether that was surely quick."""
        stored = event.stored
        if event.is_routable and (stored is None or stored.is_dropped):
            stored = self.graphs.find(event.graph)
            if stored is None and self._forward(event):
                return True
        self._output.count_time(event.timestamp)
        is_single = not event.is_list and event.refusal is None
        op = cast(Row, page.rows[event.start]).op if is_single else -1
        if stored is not None and event.refusal is None and op < CREATE:
            return self._update(page, event, stored) < _QUICK and 0 <= op <= DELETE
        try:
            self._answer_rare(page, event, stored, op)
        except ColoringError as error:
            self._output.reject(event, event.graph.value(), [(None, error)])
        return False

    def _answer_rare(self, page: Page, event: Event, stored: StoredGraph | None, op: int) -> None:
        """A record that is refused as a whole, or that makes or drops a graph."""
        if event.refusal is not None:
            raise event.refusal
        if op == CREATE:
            row = cast(Row, page.rows[event.start])
            self._create(event.graph.value(), stored, row.first.value(), row.second.value())
        elif op == DROP:
            self._drop(event, stored)
        else:
            stored = self.graphs.admit(event.graph.value(), default_graph(self._settings))
            self._update(page, event, stored)

    def _forward(self, event: Event) -> bool:
        """Send the record on to its graph's home, unless that is here."""
        graph, home = event.graph, self._home_of(event)
        if home == self._home:
            return False
        if event.value_stop - event.value_start > self._max_forward_bytes:
            message = "the record is too large for the routed topic: key it with murmur2"
            message += ", or raise that topic's max.message.bytes"
            event.refusal = ColoringError("limit", message)
            return False
        self._output.forwards_to(home).forward(event, graph.text, graph.start, graph.stop)
        return True

    def _update(self, page: Page, event: Event, stored: StoredGraph) -> int:
        """Perform the record's rows, announce their net changes, and reject the refused ones.

        Returns the steps of work that they took.
        """
        refused: Any = None
        is_used, start, work, breath = False, stored.editor.recorder.work, 0, 0
        for index in range(event.start, event.stop):
            if work > self._max_work:
                refused = [*(refused or ()), self._past_allowance(index - event.start)]
                break
            if index & 255 == 255 or work > breath + _QUICK:
                breath = work
                breathe()
            look_ahead(page.rows, index, -1, page.is_cold)
            try:
                _perform_counted(stored.editor, stored.counters, cast(Row, page.rows[index]))
                is_used = True
            except ColoringError as error:
                op = cast(Row, page.rows[index]).op
                stored.counters.updates.data[3 * (UNKNOWN if op < 0 else op) + REJECTED] += 1
                refused = refused or []
                entry = index - event.start if event.is_list else None
                refused.append((entry, error.with_traceback(None)))
            work = stored.editor.recorder.work - start
        if is_used:
            if not stored.is_touched:
                self.graphs.touch(stored)
            changes = stored.editor.take_changes()
            if len(changes):
                stored.seq = self._output.announce(event, stored.id, stored.seq, changes, b"")
        if refused is not None:
            self._output.reject(event, stored.id, refused)
        return work

    def _past_allowance(self, entry: int) -> tuple[int, ColoringError]:
        message = f"the record has used up max_record_work ({self._max_work}), so no update from "
        return entry, ColoringError("limit", f"{message}index {entry} on was tried: resume there")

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


def _perform_counted(editor: Editor, counters: Counters, row: Row) -> None:
    stored, visible = editor.recorder.stored, editor.recorder.visible
    counters.until_sample -= 1
    is_timed = counters.until_sample < 0
    if is_timed:
        counters.start_sample()
    outcome = APPLIED if _perform(editor, row) else IGNORED
    if is_timed:
        counters.end_sample()
    counters.updates.data[3 * row.op + outcome] += 1
    if visible := editor.recorder.visible - visible:
        counters.count_recolorings(editor.recorder.stored - stored, visible)


def _perform(editor: Editor, row: Row) -> bool:
    """An edge between vertices that the graph has makes no object."""
    if row.op < 0:
        raise row.refusal  # type: ignore[misc]
    a, b = row.u, row.v
    is_current = row.graph is editor and row.removals == editor.vertices.removals
    if a | b < 0 or row.reads_ids or not is_current:
        a = editor.vertices.find_text(row.first) if row.op <= DELETE else -1
        b = editor.vertices.find_text(row.second) if a >= 0 else -1
    if b < 0 or editor.algorithm.constraints is not None:
        weight = row.weight().value() if row.has_weight and not editor.algorithm.is_proper else None
        return editor.perform(row.op, row.first.value(), row.second.value(), weight)
    return editor.delete(a, b) if row.op == DELETE else editor.insert(a, b)


def default_graph(settings: Settings) -> Graph:
    """What an update creates. Raises `SettingsError` unless the settings make a graph."""
    try:
        return Graph(settings.algorithm, **settings.options)
    except (ValueError, TypeError) as error:
        raise SettingsError(f"bad setting algorithm or options: {error}") from None
