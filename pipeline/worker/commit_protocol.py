"""The commit protocol: one producer's time as the owner of a home.

1. Start the producer. That fences every earlier owner and ends its transaction.
2. Read the state to its end, unless a standby has. It holds the graphs and the next input offsets.
3. Run the waiting records through the engine. If they show nothing, wait a moment for more.
4. Commit changes, rejects, forwarded records and the journal entry with its offsets. Go to 3.

A crash before the end of 4 leaves nothing that a `read_committed` reader sees, and the next owner
does the same work again, to the same bytes. A crash after it leaves everything. Any error ends the
ownership, since memory may then be ahead of Kafka.
"""

import asyncio
import contextlib
import time

from aiokafka import TopicPartition

from pipeline.engine.engine import Engine
from pipeline.engine.output import Output
from pipeline.kafka.outbox import Outbox
from pipeline.kafka.transactions import Transactions
from pipeline.state.log import StateLog
from pipeline.state.restorer import Restorer
from pipeline.worker.feed import Feed
from pipeline.worker.intake import Intake
from pipeline.worker.recovery import choose_start, readable_position, recover
from pipeline.worker.shared import Shared
from pipeline.worker.slices import Slices
from pipeline.worker.standby import Standby
from pipeline.worker.trimmer import Trimmer

_FILLED = b"filled"  # the note that names the colors topic
_TRIM_ROUTED_SECONDS = 5
_RENEW_SECONDS = 600  # between an idle lane's commits, lest its id or the group's offsets expire
_IDLE_SECONDS = 1  # between steps when there is nothing to do
# The group's offsets only mirror those in the journal entry, for lag monitors and `Client.wait`.
# They are two of a transaction's five requests, so a busy lane sends them only this often.
_MIRROR_SECONDS = 0.1
_FETCH_GAP_SECONDS = 0.004  # while work waits for a commit, lest each record cost a fetch


class Ownership:
    """Made by `begin`. The lane calls `step` for as long as it returns True, then waits."""

    def __init__(
        self,
        shared: Shared,
        home: int,
        transactions: Transactions,
        restored: Restorer,
        wake: asyncio.Event,
    ) -> None:
        self.engine = Engine(
            shared.settings,
            home=home,
            homes=shared.homes,
            layout=shared.layout,
            schemas=shared.registry.schemas if shared.registry else None,
            clock=time.perf_counter,
        )
        self.engine.adopt(restored.graphs, restored.notes)
        self.log = StateLog(shared.settings, shared.homes, restored)
        self.intake = Intake(shared, self.engine)
        self.feeds = self.intake.feeds
        self.changes_end = 0  # all committed changes so far stand before this offset
        self.was_warm = False  # whether a standby had its graphs

        self._shared, self._settings, self._home = shared, shared.settings, home
        self._transactions = transactions
        self._uncommitted = asyncio.Lock()  # held while the graphs are ahead of Kafka
        self._queries = 0  # that wait for it
        self._wake = wake  # the lane's, which input and queries set
        self._progress = restored.progress
        self._state = transactions.partition("state", home)
        self._routed = transactions.partition("routed", home)
        self._changes = transactions.partition("changes", home)
        self._round_start: int | None = None
        self._state_base = 0  # the offset of the last whole round
        self._state_trimmer = Trimmer(self._state, shared.metrics)
        self._routed_trimmer = Trimmer(self._routed, shared.metrics, _TRIM_ROUTED_SECONDS)
        self._mirrored: dict[TopicPartition, int] = {}
        self._mirrored_at, self._committed_at = 0.0, time.monotonic()
        self._has_processed = False

    @classmethod
    async def begin(
        cls,
        shared: Shared,
        home: int,
        transactions: Transactions,
        inputs: set[TopicPartition],
        wake: asyncio.Event,
        standby: Standby | None,
    ) -> "Ownership":
        """Step 2."""
        committed = await shared.group.committed(inputs)
        restored, was_warm = await recover(shared, transactions, home, committed, standby)
        if restored.next_serial == 0:
            await choose_start(shared.settings, transactions, inputs, restored.progress)
        ownership = cls(shared, home, transactions, restored, wake)
        ownership._mirrored, ownership.was_warm = committed, was_warm
        _, ownership.changes_end = await ownership._changes.bounds()
        if restored.losses or restored.next_serial == 0:
            # A round replaces a damaged log, and gives an empty one its first record.
            ownership.log.start_round(ownership.engine.graphs)
            while ownership.log.in_round:
                await ownership._snapshot()
        await ownership._fill_colors_topic()
        return ownership

    async def _fill_colors_topic(self) -> None:
        """Once, when it is turned on, and before any update could overtake that."""
        topic = self._settings.colors_topic or None
        if self.engine.graphs.notes.get(_FILLED) != topic:
            pauses = self.engine.list_colors()
            while await Slices(lambda: next(pauses, True)).finish(self._shared.turns) is None:
                await self._commit(self.engine.take())
            self.engine.graphs.note(_FILLED, topic)
            await self._commit(self.engine.take())

    async def open_feed(self, source: TopicPartition) -> None:
        if source == self._routed.id:
            partition, stored = self._routed, self._progress.routed
        else:
            partition = self._transactions.partition("edges", source.partition)
            stored = self._progress.edges.get(source.partition, 0)
        position = await readable_position(self._settings, partition, stored)
        self.feeds[source] = Feed(self._shared, partition, position, self._wake.set)
        if position != stored:
            await self._commit(self.engine.take())  # so that the loss needs accepting only once

    async def step(self) -> bool:
        """Commit what is waiting, then a few snapshots if due. False if there was neither."""
        self.intake.request()
        self.intake.review_memory()
        has_input = not self.log.mid_graph and (
            bool(self.intake.waiting()) or self.intake.until_expiry() <= 0
        )
        if has_input:
            await self._process()
            self._has_processed = True
        elif (idle := time.monotonic() - self._committed_at) >= _MIRROR_SECONDS:
            if idle >= _RENEW_SECONDS:
                self._mirrored = {}
            await self.mirror_offsets()
        await self._trim()
        if not self.log.in_round and self.log.outgrew(self.engine.graphs.weight):
            self.log.start_round(self.engine.graphs)
        if self.log.in_round:
            await self._snapshot()
            return True
        return has_input

    @property
    def keeps_up(self) -> bool:
        """Whether it has committed input, or found that there is none."""
        return self._has_processed or all(feed.is_drained for feed in self.feeds.values())

    @property
    def idle_seconds(self) -> float:
        """How long the lane may wait for input before the next step."""
        until_expiry = max(self.intake.until_expiry(), _MIRROR_SECONDS)
        return _MIRROR_SECONDS if self._unmirrored() else min(_IDLE_SECONDS, until_expiry)

    async def mirror_offsets(self) -> None:
        """Commit the group's offsets that the last transactions left out."""
        if offsets := self._unmirrored():
            await self._transactions.commit({}, offsets)
            self._mirrored, self._committed_at = offsets, time.monotonic()

    async def pause(self) -> None:
        """Wait until the graphs are as committed, and keep them so until `resume`."""
        self._queries += 1
        if self._uncommitted.locked():
            self._wake.set()
        try:
            await self._uncommitted.acquire()
        finally:
            self._queries -= 1

    def resume(self) -> None:
        self._uncommitted.release()

    def close(self) -> None:
        for feed in self.feeds.values():
            feed.close()

    async def _process(self) -> None:
        """Steps 3 and 4. After an error `_uncommitted` stays held, so no query sees the graphs."""
        await self._uncommitted.acquire()
        await self.intake.run(self._transactions.withdraw)
        await self._linger()
        output = self.engine.take()
        started = time.perf_counter()
        await self._commit(output)
        self._shared.metrics.count_commit(output, time.perf_counter() - started)
        for listener in self._shared.listeners:
            listener(self._home, output)
        self._uncommitted.release()

    async def _linger(self) -> None:
        """Most updates change no color, and nobody waits for those before the offsets are due.

        Sparing them a transaction leaves lane and broker free for the record that does.
        """
        while self._may_linger():
            await self._transactions.open_for(self._state.id, self._changes.id)
            await asyncio.sleep(_FETCH_GAP_SECONDS)
            self._wake.clear()
            self.intake.request()
            if self._may_linger() and not self.intake.waiting():
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(self._until_mirror()):
                        await self._wake.wait()
            if self.intake.waiting():
                await self.intake.run(self._transactions.withdraw)

    def _may_linger(self) -> bool:
        is_awaited = self.engine.has_answers() or self._queries or self.log.in_round
        return not is_awaited and self._until_mirror() > 0

    def _until_mirror(self) -> float:
        return self._mirrored_at + _MIRROR_SECONDS - time.monotonic()

    async def _commit(self, output: Output) -> None:
        for source, feed in self.feeds.items():
            if source == self._routed.id:
                self._progress.routed = feed.position
            else:
                self._progress.edges[source.partition] = feed.position
        journal = self.log.journal(
            self._progress, output.dropped, output.pieces, output.format, output.notes
        )

        topic = self._settings.topic
        rejects_partition = self._home % self._shared.layout.partitions["rejects"]
        records = {
            self._state.id: self._unkeyed(journal),
            self._changes.id: output.changes,
            TopicPartition(topic("rejects"), rejects_partition): output.rejects,
        }
        for role, outboxes in (("routed", output.forwards), ("colors", output.colors)):
            records |= {TopicPartition(topic(role), at): box for at, box in outboxes.items()}
        offsets = self._unmirrored() if self._until_mirror() <= 0 else {}
        written = await self._transactions.commit(records, offsets)
        self._committed_at = time.monotonic()
        if offsets:
            self._mirrored, self._mirrored_at = offsets, self._committed_at
        if output.changes:
            self.changes_end = written[self._changes.id].stop

    def _unmirrored(self) -> dict[TopicPartition, int]:
        positions = {source: feed.position for source, feed in self.feeds.items()}
        return positions if positions.items() - self._mirrored.items() else {}

    async def _snapshot(self) -> None:
        values = self.log.continue_round(self._progress, self.engine.graphs.weight)
        written = await self._transactions.commit({self._state.id: self._unkeyed(values)}, {})
        if self._round_start is None:
            self._round_start = written[self._state.id].start
        if not self.log.in_round:
            self._state_base, self._round_start = self._round_start, None
            await self._state_trimmer.trim(self._state_base)

    async def _trim(self) -> None:
        await self._routed_trimmer.trim(self._progress.routed)
        await self._state_trimmer.trim(self._state_base)  # if that failed at the round's end

    def _unkeyed(self, values: list[bytes]) -> Outbox:
        outbox = Outbox(self._settings.max_record_bytes)
        for value in values:
            outbox.add(None, value)
        return outbox
