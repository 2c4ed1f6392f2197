"""Records in; changes, rejects and journal pieces out. Deterministic: no Kafka, no asyncio."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython  # noqa: F401
import msgspec

from coloring import ColoringError
from coloring.graph import Graph
from pipeline.engine.holdings import Holdings
from pipeline.engine.output import Output
from pipeline.engine.roster import Held
from pipeline.errors import SettingsError
from pipeline.kafka.partitioner import home_of
from pipeline.records.decoding import Decoder, Fields, Refusal, wrong_type
from pipeline.records.events import Source
from pipeline.settings import Settings


class Engine:
    """Answers the records of one home."""

    def __init__(
        self,
        settings: Settings,
        *,
        home: int = 0,
        homes: int = 1,
        max_forward_bytes: int | None = None,
        clock: Callable[[], float] | None = None,
    ) -> None:
        self.settings = settings
        self.holdings = Holdings(settings, homes, clock)
        self.graphs = self.holdings.roster.graphs
        self.output = Output(settings.max_record_bytes)
        self._decoder = Decoder(settings)
        self._home, self._homes = home, homes
        self._max_forward_bytes = max_forward_bytes or settings.max_event_bytes

    def process(
        self,
        key: bytes | None,
        value: bytes | None,
        partition: int,
        offset: int,
        timestamp: int = -1,
        trace: bytes | None = None,
    ) -> bool:
        """Apply or refuse one record and return True, or forward it home and return False."""
        self._value, self._source, self._trace = value or b"", Source(partition, offset), trace
        graph_id = None
        try:
            fields = self._decoder.fields(value)
            graph_id = self._decoder.graph_id(fields.graph, key)
            held = self.graphs.get(graph_id)
            if held is None and self._forward(graph_id, timestamp):
                return False
            self._dispatch(graph_id, held, fields)
        except (Refusal, ColoringError) as refusal:
            graph_id = graph_id or self._graph_in_key(key)
            self.output.reject_record(graph_id, refusal, self._value, self._source, trace)
        return True

    def has_answers(self) -> bool:
        """Whether the output has anything for a topic other than the state."""
        return bool(self.output.changes or self.output.rejects or self.output.forwards)

    def take(self) -> Output:
        """Close the output, with the journal pieces that go with it, and start a new one."""
        output, self.output = self.output, Output(self.settings.max_record_bytes)
        self.holdings.journal(output)
        return output

    def announce(
        self, held: Held, changes: tuple[Any, ...], partition: int, offset: int, trace: bytes | None
    ) -> None:
        """A record was applied to the graph, with these changes or none."""
        self.holdings.touch(held)
        if changes:
            held.seq = self.output.announce(
                held.id, held.seq, changes, partition, offset, trace, False
            )

    def _announce(self, held: Held, changes: tuple[Any, ...]) -> None:
        self.announce(held, changes, self._source.partition, self._source.offset, self._trace)

    def _dispatch(self, graph_id: str, held: Held | None, fields: Fields) -> None:
        op = fields.op
        if op is None and fields.updates is not None:
            self._apply_many(graph_id, held, fields.updates)
        elif fields.updates is not None:
            raise Refusal("malformed", 'a record has "op" or "updates", not both')
        elif op == "create":
            self._create(graph_id, held, fields.algorithm, fields.options)
        elif op != "drop":
            self._apply_one(graph_id, held, self._decoder.update(fields))
        elif held is not None:
            self.holdings.drop(held)
            self.output.drop(graph_id, held.seq, self._source, self._trace)

    def _apply_one(self, graph_id: str, held: Held | None, update: list[Any]) -> None:
        held = held or self._admit_default(graph_id)
        changes = getattr(held.graph, update[0])(*update[1:])
        self._announce(held, changes)

    def _apply_many(self, graph_id: str, held: Held | None, updates: Any) -> None:
        unusable = self._decoder.check_updates(updates)
        held = held or self._admit_default(graph_id)
        changes, rejected = held.graph.apply(updates)
        if len(rejected) < len(updates):
            self._announce(held, changes)
        if rejected:
            # The graph calls an unusable entry malformed, and the decoder knows why.
            refused = [
                (index, unusable.get(index) or ColoringError(reason, message, cycle))
                for index, _, reason, message, cycle in rejected
            ]
            self.output.reject_entries(graph_id, refused, self._value, self._source, self._trace)

    def _create(self, graph_id: str, held: Held | None, algorithm: Any, options: Any) -> None:
        if algorithm is None:
            algorithm = self.settings.algorithm
            options = self.settings.options if options is None else options
        if type(algorithm) is not str:
            raise wrong_type("algorithm", "a string", algorithm)
        if options is not None and type(options) is not dict:
            raise wrong_type("options", "an object", options)
        try:
            graph = Graph(algorithm, **(options or {}))
        except (ValueError, TypeError) as error:
            raise Refusal("malformed", str(error)) from None
        if held is None:
            self.holdings.touch(self.holdings.admit(graph_id, graph))
        elif (held.graph.algorithm, held.graph.options) != (graph.algorithm, graph.options):
            options = msgspec.json.encode(held.graph.options).decode()
            has = f"algorithm {held.graph.algorithm} and options {options}"
            raise Refusal("conflict", f"the graph exists with {has}: drop it first")

    def _admit_default(self, graph_id: str) -> Held:
        graph = Graph(self.settings.algorithm, **self.settings.options)
        return self.holdings.admit(graph_id, graph)

    def _forward(self, graph_id: str, timestamp: int) -> bool:
        key = graph_id.encode()
        home = home_of(key, self._homes)
        if home == self._home:
            return False
        if len(self._value) > self._max_forward_bytes:
            message = "the record is too large for the routed topic: key it with murmur2"
            raise Refusal("limit", f"{message}, or raise that topic's max.message.bytes")
        self.output.forward(home, key, self._value, timestamp, self._source, self._trace)
        return True

    def _graph_in_key(self, key: bytes | None) -> str | None:
        try:
            return self._decoder.graph_id(None, key)
        except Refusal:
            return None


def check_defaults(settings: Settings) -> None:
    """Raise `SettingsError` unless the default algorithm and options make a graph."""
    try:
        Graph(settings.algorithm, **settings.options)
    except (ValueError, TypeError) as error:
        raise SettingsError(f"bad setting algorithm or options: {error}") from None
