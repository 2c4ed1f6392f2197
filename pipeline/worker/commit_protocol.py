"""The commit protocol: one producer's time as the owner of a home.

1. Start the producer. That fences every earlier owner and ends its transaction.
2. Read the state to its end, unless a standby has. It holds the graphs and the next input offsets.
   Then commit an entry right after it, which proves that this was the end.
3. Run the waiting records through the engine. If they give no output, wait a moment for more.
4. Commit changes, rejects, replies, forwarded records and the journal entry with its offsets.
   Answer a preview or an explanation if one is due, and go to 3.

A crash before the end of 4 leaves nothing that a `read_committed` reader sees, and the next owner
does the same work again, to the same bytes. A crash after it leaves everything. Any error ends the
ownership, since memory may then be ahead of Kafka.
"""

import asyncio
import contextlib
import time
from collections.abc import Callable, Iterator

from aiokafka import TopicPartition

from pipeline import failure_points
from pipeline.engine.engine import Engine
from pipeline.engine.output import Output
from pipeline.engine.republishing import announce_anew, correct_colors
from pipeline.errors import Unavailable
from pipeline.kafka.transactions import Transactions
from pipeline.kafka.wire.outbox import Outbox
from pipeline.records.events import Reply
from pipeline.state.log import StateLog
from pipeline.state.metadata import unannounced_graphs
from pipeline.worker import known_topics, published
from pipeline.worker.feed import Feed
from pipeline.worker.intake import Intake
from pipeline.worker.questions import Answer, Questions
from pipeline.worker.recovery import Recovered, choose_start, readable_position, recover
from pipeline.worker.shared import Shared
from pipeline.worker.slices import Slices
from pipeline.worker.standby import Standby
from pipeline.worker.trimmer import Trimmer

_TRIM_ROUTED_SECONDS = 5
_IDLE_SECONDS = 1  # between steps when there is nothing to do
# The group's offsets only mirror those in the journal entry, for lag monitors and `Client.wait`.
# They are two of a transaction's five requests, so a busy lane sends them only this often.
_MIRROR_SECONDS = 0.1
_LOOK_AGAIN_SECONDS = 0.1  # between checks whether a query is waiting for a long record
_FETCH_GAP_SECONDS = 0.004  # while work waits for a commit, so that records share fetches


class Ownership:
    """Made by `begin`. The lane calls `step` for as long as it returns True, then waits."""

    def __init__(
        self,
        shared: Shared,
        home: int,
        transactions: Transactions,
        recovered: Recovered,
        wake: asyncio.Event,
    ) -> None:
        restored, self._topics = recovered.restored, recovered.topics
        self.engine = Engine(
            shared.settings,
            home=home,
            homes=shared.homes,
            layout=shared.layout._replace(partitions=self._topics.partitions()),
            schemas=shared.registry.schemas if shared.registry else None,
            clock=time.perf_counter,
        )
        self.engine.adopt(restored.graphs, restored.metadata)
        self.engine.clocks.watermark = restored.progress.watermark
        self.log = StateLog(shared.settings, shared.homes, restored)
        self._routed = transactions.partition("routed", home)
        self.intake = Intake(shared, self.engine, self._routed.id)
        self.feeds = self.intake.feeds
        self.changes_partition = home % restored.changes_partitions
        self.changes_end = recovered.changes_end  # all committed changes stand before this offset
        self.was_warm = recovered.was_warm  # whether a standby had its graphs

        self._shared, self._settings, self._home = shared, shared.settings, home
        self._transactions = transactions
        self._uncommitted = asyncio.Lock()  # held while the graphs are ahead of Kafka
        self._queries = 0  # how many queries wait for that lock
        self._wake = wake  # the lane's event, which input and queries set
        self._questions = Questions(home, shared.throttle, wake.set)
        self._progress = restored.progress
        self._state = transactions.partition("state", home)
        self._changes = transactions.partition("changes", self.changes_partition)
        self._rejects, self._replies = map(self._output_partition, ("rejects", "replies"))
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
        committed = await transactions.group.offsets(inputs)
        recovered = await recover(shared, transactions, home, committed, standby)
        restored = recovered.restored
        if restored.next_serial == 0:
            edges_topic = shared.settings.topic("edges")
            numbers = [number for topic, number in inputs if topic == edges_topic]
            edges = [transactions.partition("edges", number) for number in numbers]
            await choose_start(shared.settings, edges, restored.progress)
        ownership = cls(shared, home, transactions, recovered, wake)
        ownership._store_topics()
        await ownership._renew()
        ownership._mirrored = committed
        if restored.losses:  # a round replaces the damaged log
            ownership.log.start_round(ownership.engine.graphs)
            while ownership.log.in_round:
                await ownership._snapshot()
        await ownership._republish()
        return ownership

    def _output_partition(self, role: str) -> TopicPartition:
        partitions = self._shared.layout.partitions.get(role, 1)
        return TopicPartition(self._settings.topic(role), self.changes_partition % partitions)

    async def _republish(self) -> None:
        """Mend the output topics that may be wrong, before any update could overtake that."""
        graph_ids = unannounced_graphs(self.engine.graphs.metadata)
        if graph_ids or not self._topics.agrees("changes"):
            last_seqs = await published.last_seqs(self._changes, self._home, self._shared.homes)
            if not self._topics.agrees("changes"):
                graph_ids.update(last_seqs, self.engine.graphs.ids())
            await self._commit_all(announce_anew(self.engine, graph_ids, last_seqs), "changes")
        if self._settings.colors_topic and not self._topics.agrees("colors"):
            numbers = range(self._shared.layout.partitions["colors"])
            partitions = [self._transactions.partition("colors", number) for number in numbers]
            writer, homes = self.engine.color_writer, self._shared.homes
            rows = await published.color_rows(partitions, writer, self._home, homes)
            await self._commit_all(correct_colors(self.engine, rows), "colors")

    async def _commit_all(self, pauses: Iterator[None], role: str) -> None:
        """Only the last transaction records that the topic agrees, so a crash repeats the work."""
        while await Slices(lambda: next(pauses, True)).finish(self._shared.throttle) is None:
            await self._commit(self.engine.take())
        self._topics.confirm(role)
        self._store_topics()
        await self._commit(self.engine.take())

    def _store_topics(self) -> None:
        graphs = self.engine.graphs
        graphs.set_metadata(known_topics.KEY, self._topics.as_metadata())
        if known_topics.FORMAT_2_KEY in graphs.metadata:
            graphs.set_metadata(known_topics.FORMAT_2_KEY, None)

    async def _renew(self) -> None:
        """Commit an entry and the offsets, and read Kafka's clock from that transaction."""
        self._mirrored, self._mirrored_at, started = {}, float("-inf"), time.monotonic()
        state_end = await self._commit(self.engine.take())
        await self.intake.clock.read(self._state, state_end, started)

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
        """Commit what is waiting, then any question and snapshots. False if the lane may rest."""
        self.intake.request()
        if self.intake.clock.is_stale:
            await self._renew()
        self.intake.review_memory()
        has_input = not self.log.mid_graph and (
            self.intake.has_expiries() or bool(self.intake.waiting())
        )
        if has_input:
            await self._process()
            self._has_processed = True
        elif time.monotonic() - self._committed_at >= _MIRROR_SECONDS:
            await self.mirror_offsets()
        if self._questions.due_in == 0 and not self.log.mid_graph:
            await self._transactions.withdraw()
            await self._uncommitted.acquire()  # as in `_process`
            await self._questions.answer_next()
            self._uncommitted.release()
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
        return min(self._questions.due_in, _MIRROR_SECONDS if self._unmirrored() else _IDLE_SECONDS)

    async def mirror_offsets(self) -> None:
        """Commit the group's offsets that the last transactions left out, and leave none open."""
        if offsets := self._unmirrored():
            await self._transactions.commit({}, offsets)
            self._mirrored, self._committed_at = offsets, time.monotonic()
        else:
            await self._transactions.withdraw()

    async def pause(self, graph_id: str | None) -> bool:
        """Wait until the graph is as committed, or with None until all graphs are.

        Returns True if the graphs now stay so until `resume`. Returns False if a long record of
        another graph is running, and then this graph stays so only until the next `await`.
        """
        self._queries += 1
        if self._uncommitted.locked():
            self._wake.set()
        try:
            while not (graph_id and self.intake.is_long and self.engine.is_untouched(graph_id)):
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(_LOOK_AGAIN_SECONDS):
                        return await self._uncommitted.acquire()
            return False
        finally:
            self._queries -= 1

    def resume(self) -> None:
        self._uncommitted.release()

    async def preview(self, graph_id: str, record: bytes) -> Reply:
        def work() -> Reply:
            self.intake.set_time()
            self.intake.review_memory()
            return self.engine.preview(graph_id, record)

        return await self._questions.ask(work, Unavailable)

    async def study(self, work: Callable[["Ownership"], Answer]) -> Answer:
        return await self._questions.ask(lambda: work(self), Exception)

    def close(self) -> None:
        self._questions.close()
        for feed in self.feeds.values():
            feed.close()

    async def _process(self) -> None:
        """Steps 3 and 4. After an error `_uncommitted` stays held, so no query sees the graphs."""
        await failure_points.reach("commit")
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
        if output.replies:  # the caller may soon ask again, so begin that transaction now
            await self._transactions.open_for(self._state.id, self._changes.id, self._replies)

    async def _linger(self) -> None:
        """Put off the commit while there is no output, until the group's offsets are due.

        Most updates change no color. Not committing each of them leaves the lane and the broker
        free for the record that does change one.
        """
        while self._may_linger():
            fetch_at = time.monotonic() + _FETCH_GAP_SECONDS
            await self._transactions.open_for(self._state.id, self._changes.id)
            await asyncio.sleep(fetch_at - time.monotonic())
            self._wake.clear()
            self.intake.request()
            if self._may_linger() and not self.intake.waiting():
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(self._until_mirror()):
                        await self._wake.wait()
            if self.intake.waiting():
                await self.intake.run(self._transactions.withdraw)

    def _may_linger(self) -> bool:
        is_asked = self._queries or self._questions.due_in == 0
        is_awaited = self.engine.has_answers() or is_asked or self.log.in_round
        return not (is_awaited or self.engine.is_full()) and self._until_mirror() > 0

    def _until_mirror(self) -> float:
        return self._mirrored_at + _MIRROR_SECONDS - time.monotonic()

    async def _commit(self, output: Output) -> int:
        """Returns the offset after the journal entry."""
        self._progress.watermark = self.engine.clocks.watermark
        for source, feed in self.feeds.items():
            if source == self._routed.id:
                self._progress.routed = feed.position
            else:
                self._progress.edges[source.partition] = feed.position
        journal = self.log.journal(self._progress, output.dropped, output.deltas, output.metadata)

        topic = self._settings.topic
        records = {
            self._state.id: self._unkeyed(journal),
            self._changes.id: output.changes,
            self._rejects: output.rejects,
            self._replies: output.replies,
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
        for feed in self.feeds.values():
            feed.committed = feed.position
        return written[self._state.id].stop

    def _unmirrored(self) -> dict[TopicPartition, int]:
        positions = {source: feed.position for source, feed in self.feeds.items()}
        positions |= self._shared.watermarks.spare_routed_ends(self._home, self._shared.homes)
        return positions if positions.items() - self._mirrored.items() else {}

    async def _snapshot(self) -> None:
        await failure_points.reach("chunk" if self.log.mid_graph else "snapshot")
        values = self.log.continue_round(self._progress, self.engine.graphs.weight)
        written = await self._transactions.commit({self._state.id: self._unkeyed(values)}, {})
        if self._round_start is None:
            self._round_start = written[self._state.id].start
        if not self.log.in_round:
            self._state_base, self._round_start = self._round_start, None
            await self._state_trimmer.trim(self._state_base)

    async def _trim(self) -> None:
        await failure_points.reach("routed")
        await self._routed_trimmer.trim(self._progress.routed)
        await self._state_trimmer.trim(self._state_base)  # if that failed at the round's end

    def _unkeyed(self, values: list[bytes]) -> Outbox:
        outbox = Outbox(self._settings.max_record_bytes)
        for value in values:
            outbox.add(None, value)
        return outbox
