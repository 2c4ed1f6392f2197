"""Answers input records with changes, rejects, replies and journal deltas, and does no I/O."""

from __future__ import annotations

from collections.abc import Callable
from time import monotonic
from typing import Any

import cython
import msgspec
from cython import cast

from coloring import ColoringError, Graph
from coloring.native.machine import yield_control
from pipeline.engine.clocks import Clocks
from pipeline.engine.graph_store import GraphStore, StoredGraph, default_graph
from pipeline.engine.output import Output
from pipeline.engine.page import Page, QueuedEvent, no_record
from pipeline.engine.performer import ANY_WORK, Performer
from pipeline.engine.previewer import Previewer
from pipeline.engine.table import Table
from pipeline.inputs.schemas import SchemaId, Schemas
from pipeline.kafka.layout import Layout
from pipeline.kafka.wire.fetch import Fetch
from pipeline.records.color_rows import ColorWriter
from pipeline.records.events import Reply, Source
from pipeline.records.rows import Event, Row
from pipeline.records.slow_reader import wrong_type
from pipeline.settings import Settings
from pipeline.state.restorer import RestoredGraph

if not cython.compiled:
    from pipeline.records.ops import ADVANCE, CREATE, DROP, TRUNCATE

_ENOUGH_OUTPUT = 16 * 2**20
_EXPIRY_WORK = 2**24  # the most steps of expiry that go into one change record
# What to do after a record, which the methods below return as `next_step`. _GO_ON: take the next
# record. _CHECK_DEADLINE: the record was slow, so look at the clock first. _RUN_AGAIN: the record
# is unfinished. The code relies on _RUN_AGAIN < _CHECK_DEADLINE < _GO_ON.
_GO_ON = cython.declare(cython.const[cython.int], 1)
_CHECK_DEADLINE = cython.declare(cython.const[cython.int], 0)
_RUN_AGAIN = cython.declare(cython.const[cython.int], -1)


class Engine:
    """Answers the records of one home.

    The same records always give the same output. The `clock` argument only times updates for the
    metrics. The time by which edges expire is in `clocks`.
    """

    def __init__(
        self,
        settings: Settings,
        *,
        home: int = 0,
        homes: int = 1,
        layout: Layout | None = None,
        schemas: Schemas | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.graphs, self.clocks = GraphStore(settings, homes, clock), Clocks()
        self._settings, self._home, self._homes, self._schemas = settings, home, homes, schemas
        self._layout = layout or Layout({"edges": 1, "replies": 1}, settings.max_event_bytes, None)
        self._max_forward_bytes = self._layout.max_forward_bytes
        frames = schemas.color_frames if schemas else ()
        self.color_writer = ColorWriter(settings.colors_format, frames)
        self.output = self._new_output()
        self._table: Any = None
        if settings.input_format == "debezium":
            self._table = Table(settings, self.graphs, home, homes, self._layout)
        # When memory is tight, `room` is how many more vertices and edges may be added.
        self.is_tight, self.room = False, 0
        self._performer = Performer(settings.max_record_work)
        self._previewer = Previewer(settings, self.graphs, self.clocks)
        self._expiry_work = min(settings.max_record_work, _EXPIRY_WORK)
        self._current_page: Any = None
        self._awaits_commit = False
        self._pages: dict[object, Page] = {}  # by input partition

    def adopt(self, graphs: dict[str, RestoredGraph], metadata: dict[bytes, Any]) -> None:
        """Take over the graphs and metadata that were restored from the state topic."""
        self.graphs.adopt_metadata(metadata)
        for graph_id, restored in graphs.items():
            stored = self.graphs.adopt(graph_id, restored)
            if stored.editor.timeline is not None:
                self.clocks.set_alarm(stored)

    def run(self, fetch: Fetch, forwarded: bool, until: float) -> bool:
        """Answer records until the fetch ends, the output is full, or `monotonic()` is `until`.

        `fetch.position` moves past each answered record. Returns False if the next record must
        wait, either for the `needed_schema`, or because memory `is_tight` and the record would add
        more than there is `room` for.
        """
        page = self._current_page = self._page((fetch.topic, fetch.partition))
        while page.next_index < len(page.events) or page.fill(fetch, forwarded):
            event = cast(QueuedEvent, page.events[page.next_index])
            if self.is_tight and not self._has_room(page, event):
                return False
            if event.has_long_search and self.graphs.has_touched() and not self._awaits_commit:
                self._awaits_commit = True  # commit first, so other graphs stay readable meanwhile
                return True
            page.next_index += 1
            next_step = self._dispatch(page, event)
            if next_step == _RUN_AGAIN:
                page.next_index -= 1
            else:
                fetch.position = event.next_offset
            if next_step == _GO_ON and page.next_index < len(page.events):
                continue
            if fetch.position < fetch.end and (monotonic() > until or self.is_full()):
                return True
        if page.unread is None:
            fetch.position = fetch.end
        return page.unread is None

    def needed_schema(self) -> SchemaId | None:
        """The id of the schema that the last `run` stopped to wait for, if there is one."""
        page = self._current_page
        return None if page.unread is None or page.events else page.reader.needed_schema

    def expire(self) -> None:
        """Expire edges up to the watermark, in the graphs that no record has advanced that far."""
        event, time = no_record(), self.clocks.watermark
        self._current_page = None
        while self.clocks.has_due_alarm() and not self.is_full():
            stored = cast(StoredGraph, self.graphs.get(self.clocks.take_alarm()))
            if stored is not None and 0 <= stored.alarm <= time:
                stored.alarm = -1
                stored.expire(time, self._expiry_work)
                self._announce(event, stored)
            yield_control()

    def current_record(self) -> tuple[int, int, str | None] | None:
        """The partition, offset and graph of the record that `run` started last.

        Returns None if no record has been started since the page was filled.
        """
        if self._current_page is None or self._current_page.next_index == 0:
            return None
        event = cast(QueuedEvent, self._current_page.events[self._current_page.next_index - 1])
        return event.partition, event.offset, event.graph.value()

    def is_untouched(self, graph_id: str) -> bool:
        """Whether this graph is unchanged since the last `take`, and so is safe to read.

        Ask this only while `run` is paused in the middle of a long record.
        """
        record, stored = self.current_record(), cast(StoredGraph, self.graphs.get(graph_id))
        if record is None or record[2] == graph_id or self._table is not None:
            return False
        return graph_id not in self.output.dropped and (stored is None or not stored.is_touched)

    def process(self, key: bytes | None, value: bytes | None, partition: int, offset: int) -> None:
        """Answer one record that does not come from a fetch, such as a line of a file."""
        page, event = self._page(None), QueuedEvent()
        event.fill(key, value, partition, offset)
        page.fill_with(event)
        while self._dispatch(page, event) == _RUN_AGAIN:
            pass

    def preview(self, graph_id: str, record: bytes) -> Reply:
        """Tell what the record would do. Nothing else may use the graphs until this returns."""
        return self._previewer.preview(graph_id, record, self.room if self.is_tight else None)

    def has_answers(self) -> bool:
        """Whether the output has anything for a topic other than the state."""
        output = self.output
        return bool(output.changes or output.rejects or output.replies or output.forwards)

    def is_full(self) -> bool:
        """Whether the output should be committed before more is added."""
        return self._awaits_commit or self.output.size() >= _ENOUGH_OUTPUT

    def take(self) -> Output:
        """Close the output, with the journal deltas that go with it, and start a new one."""
        output, self.output = self.output, self._new_output()
        self._awaits_commit = False
        for stored in self.graphs.journal(output):
            self.clocks.set_alarm(stored)
        return output

    def _new_output(self) -> Output:
        colors = self._layout.partitions.get("colors", 0)
        max_bytes, blank_key = self._settings.max_record_bytes, self._layout.blank_key
        return Output(max_bytes, blank_key, colors, self.color_writer)

    def _page(self, source: object) -> Page:
        if source not in self._pages:
            self._pages[source] = Page(self._settings, self.graphs, self._schemas)
        return self._pages[source]

    def _has_room(self, page: Page, event: Event) -> bool:
        """Whether the record fits in `room`, which then shrinks by what the record may add."""
        if event.refusal or not event.is_routable or event.home(self._homes) != self._home:
            return True
        growth = page.growth(event)
        if growth > max(self.room, 0):
            return False
        self.room -= growth
        return True

    def _dispatch(self, page: Page, event: QueuedEvent) -> int:
        """Answer the record, and return `_GO_ON`, `_CHECK_DEADLINE` or `_RUN_AGAIN`."""
        if self._table is None:
            return self._answer(page, event)
        return self._answer_row_change(page, event)

    def _answer_row_change(self, page: Page, event: QueuedEvent) -> int:
        """Answer each of the events that one change of a database row turns into."""
        for its_page, step in self._table.steps(page, event, self.output):
            while self._answer(its_page, step) == _RUN_AGAIN:
                pass
        if self._table.is_truncating() and event.row_op == TRUNCATE:
            return _RUN_AGAIN
        return _CHECK_DEADLINE

    def _answer(self, page: Page, event: QueuedEvent) -> int:
        stored = event.stored
        if event.is_routable and (stored is None or stored.is_dropped):
            stored = self.graphs.find(event.graph)
            if stored is None and self._forward(event):
                return _GO_ON
        if event.request is not None:
            return self._answer_request(page, event, stored)
        return self._carry_out(page, event, stored)

    def _answer_request(self, page: Page, event: Event, stored: StoredGraph | None) -> int:
        """Answer a record that has a `reply_id`, `atomic` or `if_revision`."""
        request = event.request
        if stored is not None and stored.editor.timeline is not None and stored.uses_wall_clock:
            # The record is not the cause of what expires by the wall clock, so those changes are
            # announced first, and stay out of the reply.
            if stored.expire(self.clocks.append_time(event, stored), self._expiry_work):
                self._announce(event, stored)
            if stored.editor.timeline.is_due():
                return _RUN_AGAIN
            stored = None if stored.is_dropped else stored
        if request.reply_id is not None and "replies" not in self._layout.partitions:
            topic = self._settings.topic("replies")
            message = f"a reply_id needs the topic {topic}: create it, and restart the workers"
            event.refusal = ColoringError("unsupported", message)
        elif request.reply_id is not None:
            source = Source(event.partition, event.offset)
            self.output.pending_reply = Reply(
                event.graph.value(), None, [], [], None, request.reply_id, source
            )
        try:
            request.check_revision(0 if stored is None else stored.revision)
        except ColoringError as error:
            event.refusal = event.refusal or error.with_traceback(None)
        self._carry_out(page, event, stored)
        if self.output.pending_reply is not None:
            self._send_reply(event)
        return _CHECK_DEADLINE

    def _send_reply(self, event: Event) -> None:
        reply, self.output.pending_reply = self.output.pending_reply, None
        if event.is_routable and event.home(self._homes) == self._home:
            stored = self.graphs.find(event.graph)
            reply.revision = 0 if stored is None else stored.revision
            reply.cost = 0 if stored is None else stored.graph.cost
        self.output.reply(event, reply)

    def _carry_out(self, page: Page, event: Event, stored: StoredGraph | None) -> int:
        is_single = not event.is_list and event.refusal is None
        op = cast(Row, page.rows[event.start]).op if is_single else -1
        if stored is not None and event.refusal is None and op < CREATE:
            if (next_step := self._update(page, event, stored)) != _RUN_AGAIN:
                self.output.count_time(event.timestamp)
            return next_step if 0 <= op <= ADVANCE else min(next_step, _CHECK_DEADLINE)
        self.output.count_time(event.timestamp)
        try:
            self._create_drop_or_refuse(page, event, stored, op)
        except ColoringError as error:
            self.output.reject(event, event.graph.value(), [(None, error)])
        return _CHECK_DEADLINE

    def _create_drop_or_refuse(
        self, page: Page, event: Event, stored: StoredGraph | None, op: int
    ) -> None:
        """Handle a record that is refused as a whole, or that creates or drops a graph.

        An update of a graph that does not exist yet creates that graph with the defaults.
        """
        if event.refusal is not None:
            raise event.refusal
        if op == CREATE:
            self._create(event.graph.value(), stored, page.rows[event.start])
        elif op == DROP:
            if stored is not None:
                self._drop(event, stored, True)
        else:
            self._update(page, event, self.graphs.admit_default(event.graph.value()))

    def _forward(self, event: Event) -> bool:
        """Forward the record to its graph's home, unless that is this one.

        Returns whether the record was forwarded. A record that is too large is marked as refused
        instead.
        """
        graph, home = event.graph, event.home(self._homes)
        if home == self._home:
            return False
        if event.value_stop - event.value_start > self._max_forward_bytes:
            message = "the record is too large for the routed topic: key it with murmur2"
            message += ", or raise that topic's max.message.bytes"
            event.refusal = ColoringError("limit", message)
            return False
        outbox = self.output.outbox(self.output.forwards, home)
        outbox.forward(event, graph.text, graph.start, graph.stop)
        return True

    def _update(self, page: Page, event: Event, stored: StoredGraph) -> int:
        """Perform the record's rows, announce their net changes, and reject the refused ones.

        Returns `_RUN_AGAIN` if more edges must expire before the rows can be performed.
        """
        if event.request is not None and event.request.is_atomic:
            self._update_atomically(page, event, stored)
            return _CHECK_DEADLINE
        has_advanced = False
        if stored.editor.timeline is not None:
            try:
                time = self.clocks.time_of(event, page.rows, stored)
            except ColoringError as error:
                self.output.reject(event, stored.id, [(None, error)])
                return _CHECK_DEADLINE
            # A request's reply lists all that it changed, so its expiry is never done in steps.
            has_advanced = stored.expire(
                time, self._expiry_work if event.request is None else ANY_WORK
            )
            stored.editor.timeline.stamp = time
            if stored.editor.timeline.is_due():
                self._announce(event, stored)
                return _RUN_AGAIN
        refused = self._performer.perform(page, event, stored.editor, stored.counters)
        if self._performer.has_accepted or (has_advanced and stored.revision > 0):
            self._announce(event, stored)
        if refused is not None:
            self.output.reject(event, stored.id, refused)
        return _GO_ON if self._performer.was_quick else _CHECK_DEADLINE

    def _update_atomically(self, page: Page, event: Event, stored: StoredGraph) -> None:
        editor = stored.editor
        try:
            time = -1 if editor.timeline is None else self.clocks.time_of(event, page.rows, stored)
            refused = self._performer.perform_atomically(page, event, editor, stored.counters, time)
        except ColoringError as error:
            refused = [(None, error)]
        if refused is not None:
            self.output.reject(event, stored.id, refused)
        elif self._performer.has_accepted or stored.revision > 0:
            self._announce(event, stored)

    def _announce(self, event: Event, stored: StoredGraph) -> None:
        """Count a revision of the graph, and write its pending color changes to the output."""
        if not stored.is_touched:
            self.graphs.touch(stored)
        stored.count_revision()
        if changes := stored.editor.take_changes(False):
            stored.seq = self.output.announce(event, stored.id, stored.seq, changes, b"")
        if stored.is_transient and stored.editor.vertices.count == 0:
            self._drop_emptied(event, stored)

    def _drop_emptied(self, event: Event, stored: StoredGraph) -> None:
        """Drop an empty graph if its next update would create it again with the same options."""
        if _definition(stored.graph) == _definition(default_graph(self._settings)):
            self._drop(event, stored, stored.seq > 0)

    def _create(self, graph_id: str, stored: StoredGraph | None, row: Row) -> None:
        algorithm, options = row.values()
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
            stored = self.graphs.admit(graph_id, graph)
            self.graphs.touch(stored)
            stored.count_revision()
        elif _definition(stored.graph) == _definition(graph):
            self.graphs.make_permanent(stored)
        else:
            options = msgspec.json.encode(stored.graph.options).decode()
            has = f"algorithm {stored.graph.algorithm} and options {options}"
            fix = "use it as it is, change its options with configure, or drop it first"
            raise ColoringError("conflict", f"the graph exists with {has}: {fix}")

    def _drop(self, event: Event, stored: StoredGraph, is_announced: bool) -> None:
        if self.output.color_partitions:
            for count, (vertex, _) in enumerate(stored.published_colors()):
                self.output.write_color_row(stored.id, vertex, None)
                if count % 256 == 0:
                    yield_control()
        if is_announced:
            self.output.announce(event, stored.id, stored.seq, [], b"dropped")
        self.graphs.drop(stored, self.output)


def _definition(graph: Graph) -> tuple[str, dict[str, Any]]:
    return graph.algorithm, graph.options
