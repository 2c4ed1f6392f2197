"""`/graphs/{id}/changes`: a graph's change records as server-sent events."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator

from aiohttp import web

from pipeline.engine.output import Output
from pipeline.errors import Unavailable
from pipeline.web.protocols import Lane, Lanes, Ownership
from pipeline.web.replies import stream

EVENT_STREAM = "text/event-stream"
MAX_BACKLOG_BYTES = 4 * 2**20
MAX_READERS = 256
_CHECK_SECONDS = 0.25
_HEARTBEAT_SECONDS = 10


class _Reader:
    """The records that one reader has yet to take. It ends rather than leave one out."""

    def __init__(self, lanes: Lanes, lane: Lane, ownership: Ownership, graph_id: str) -> None:
        self.key = graph_id.encode()
        self._lanes, self._lane, self._ownership = lanes, lane, ownership
        self._offset = ownership.changes_end
        self._backlog = bytearray()
        self._ending = ""
        self._wake = asyncio.Event()

    def offer(self, values: list[bytes]) -> None:
        """One commit is always taken whole, so a large one does not end a quick reader."""
        self._check_ownership()
        # The offset stands still if a former owner is reporting its last commit late.
        if self._ending or self._offset == self._ownership.changes_end:
            return
        self._offset = self._ownership.changes_end
        if len(self._backlog) > MAX_BACKLOG_BYTES:
            self._backlog.clear()
            self.end("slow")
        elif values:
            self._backlog += b"data: %b\n\n" % b"\n\ndata: ".join(values)
            self._wake.set()

    def end(self, reason: str) -> None:
        self._ending = self._ending or reason
        self._wake.set()

    async def events(self, seq: int) -> AsyncIterator[bytes]:
        yield b": after seq %d\n\n" % seq
        sent_at = time.monotonic()
        while self._backlog or not self._ending:
            if self._backlog or time.monotonic() - sent_at > _HEARTBEAT_SECONDS:
                taken, self._backlog = self._backlog, bytearray()
                yield bytes(taken) or b":\n\n"
                sent_at = time.monotonic()
                continue
            self._wake.clear()
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(self._wake.wait(), _CHECK_SECONDS)
            self._check_ownership()
        yield b'event: end\ndata: {"reason":"%b"}\n\n' % self._ending.encode()

    def _check_ownership(self) -> None:
        lane = self._lanes.by_home.get(self._lane.home)
        if lane is None or lane.ownership is not self._ownership:
            self.end("moved")


class EventStreams:
    def __init__(self, lanes: Lanes) -> None:
        self._lanes = lanes
        self._by_home: dict[int, set[_Reader]] = {}
        lanes.shared.listeners.append(self._committed)

    async def changes(self, request: web.Request, lane: Lane, graph_id: str) -> web.StreamResponse:
        async with lane.committed() as ownership:
            if sum(map(len, self._by_home.values())) >= MAX_READERS:
                raise Unavailable(f"the worker has {MAX_READERS} event streams: read from Kafka")
            stored = ownership.engine.graphs.get(graph_id)
            reader = _Reader(self._lanes, lane, ownership, graph_id)
            events = reader.events(stored.seq if stored else 0)
            self._by_home.setdefault(lane.home, set()).add(reader)
        try:
            return await stream(request, events, EVENT_STREAM)
        finally:
            self._by_home[lane.home].remove(reader)

    def close(self) -> None:
        for readers in self._by_home.values():
            for reader in readers:
                reader.end("moved")

    def _committed(self, home: int, output: Output) -> None:
        readers = self._by_home.get(home)
        if not readers:
            return
        watched: dict[bytes | None, list[bytes]] = {reader.key: [] for reader in readers}
        for key, value in output.changes:
            if key in watched:
                watched[key].append(value)
        for reader in readers:
            reader.offer(watched[reader.key])
