"""Sends a file's updates or events through a client, at a limited rate if one is given."""

import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeVar

import msgspec

from pipeline.client import Client
from pipeline.errors import InputError
from pipeline.files.reading import Update
from pipeline.files.replay import Records

Item = TypeVar("Item")

_SENDS_PER_SECOND = 20


class _Address(msgspec.Struct):
    graph: str | int | None = None
    op: Any = None


_decode_address = msgspec.json.Decoder(_Address).decode


class Sender:
    """Sends one file. `create` has the arguments of `Client.create` for each new graph, if any."""

    def __init__(
        self,
        client: Client,
        graph: str | None,
        create: dict[str, Any] | None,
        batch: int,
        rate: float | None,
    ) -> None:
        self.count = 0
        self.unit = "update"
        self.graphs: dict[str | None, bool] = {}
        """Each graph that something was sent to, and whether it still exists."""
        self._client = client
        self._graph = graph
        self._create = create
        self._batch = batch
        self._rate = rate

    def open(self, graph: str | None) -> None:
        if self._create and graph is not None and not self.graphs.get(graph):
            self._client.create(graph, **self._create)
        self.graphs[graph] = True

    def send_updates(self, graph: str, batches: Iterable[list[Update]]) -> None:
        for updates in at_rate(batches, self._rate):
            if self._batch > 1:
                self._client.publish(graph, updates, batch_size=self._batch)
                self.count += len(updates)
                continue
            for op, *ids in updates:
                getattr(self._client, op)(graph, *ids)
                self.count += 1

    def send_events(self, blocks: Iterable[Records], max_bytes: int) -> None:
        """Send each line unchanged, for a worker to apply or to reject."""
        self.unit = "event"
        for records in at_rate(blocks, self._rate):
            for line, record in records:
                if len(record) > max_bytes:
                    raise InputError(f"line {line} is over max_event_bytes ({max_bytes}): split it")
                graph, op = self.address(record)
                if op in ("create", "drop"):
                    self.graphs[graph] = op == "create"
                else:
                    self.open(graph)
                self._client.send(record, self._graph)
                self.count += 1

    def compact(self, budget: int) -> None:
        for graph, exists in self.graphs.items():
            if exists and graph is not None:
                self._client.compact(graph, budget)

    def address(self, record: bytes | str) -> tuple[str | None, Any]:
        """The graph that an event goes to, and the event's op."""
        try:
            address = _decode_address(record)
        except (msgspec.DecodeError, RecursionError):
            return self._graph, None
        return self._graph if address.graph is None else str(address.graph), address.op


def at_rate(blocks: Iterable[Sequence[Item]], rate: float | None) -> Iterator[Sequence[Item]]:
    """The blocks, cut into slices that are yielded at `rate` items a second."""
    if rate is None:
        yield from blocks
        return
    due = 0.0
    size = max(1, int(rate / _SENDS_PER_SECOND))
    for block in blocks:
        for start in range(0, len(block), size):
            items = block[start : start + size]
            now = time.monotonic()
            time.sleep(max(0, due - now))
            # Time lost to a silent pipe is not made up for in a burst.
            late = due < now - 1 / _SENDS_PER_SECOND
            due = (now if late else due) + len(items) / rate
            yield items
