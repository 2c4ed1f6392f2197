"""A worker's lanes, kept in step with what the group assigns to it."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from aiokafka import TopicPartition

from pipeline.kafka.fetch import Fetch
from pipeline.kafka.waits import Wait
from pipeline.worker.lane import Lane
from pipeline.worker.metrics import HomeGauges
from pipeline.worker.shared import Shared
from pipeline.worker.watch import Watch

_STOP_SECONDS = 5


class Lanes:
    """A lane whose home stays with this worker keeps its memory through a rebalance."""

    def __init__(self, shared: Shared, watch: Watch, fail: Callable[[BaseException], None]) -> None:
        self.shared = shared
        self.by_home: dict[int, Lane] = {}
        self.owners: dict[int, str] = {}  # each home's worker, by URL; empty during a rebalance
        self._watch, self._fail = watch, fail
        self._stopping = False
        self._member_id = ""
        self._tasks: dict[Lane, asyncio.Task[None]] = {}
        self._joining = Wait()
        self.rebalancing()

    @property
    def ready(self) -> bool:
        """In the group and in touch with Kafka, with every lane recovered."""
        recovered = all(lane.ownership for lane in self.by_home.values())
        return bool(self.owners) and self._watch.is_well and recovered

    def rebalancing(self) -> None:
        self.owners = {}
        self._joining.begin(f"the worker is out of its group {self.shared.settings.group}")

    def assign(
        self, partitions: Iterable[tuple[str, int]], owners: dict[int, str], member_id: str
    ) -> None:
        if self._stopping:
            return
        homes, edges = self.shared.homes, self.shared.settings.topic("edges")
        inputs = defaultdict(set)
        for topic, number in partitions:
            if topic == edges or number < homes:  # partitions added to `routed` stay empty
                inputs[number % homes].add(TopicPartition(topic, number))
        # A new id means that the group had dropped us, so others may have moved any home on.
        kept = inputs.keys() if member_id == self._member_id else set()
        for home in self.by_home.keys() - kept:
            self._stop(self.by_home.pop(home))
        for home in inputs:
            if home not in self.by_home:
                self._start(Lane(self.shared, home))
            self.by_home[home].assign(inputs[home])
        self.owners, self._member_id = owners, member_id
        self._joining.end()

    def deliver(self, fetch: Fetch) -> None:
        lane = self.by_home.get(fetch.partition % self.shared.homes)
        source = TopicPartition(fetch.topic, fetch.partition)
        if lane and lane.ownership and source in lane.ownership.feeds:
            lane.ownership.feeds[source].accept(fetch)

    def repost(self) -> None:
        for lane in self.by_home.values():
            for feed in lane.ownership.feeds.values() if lane.ownership else ():
                feed.repost()

    def gauges(self) -> Iterator[HomeGauges]:
        for home, lane in sorted(self.by_home.items()):
            if ownership := lane.ownership:
                lags = {source: feed.lag for source, feed in ownership.feeds.items()}
                graphs, is_held = ownership.engine.graphs, ownership.intake.is_held
                yield HomeGauges(home, graphs, ownership.log.size, lags, is_held)

    async def stop(self) -> None:
        self.owners, self._stopping = {}, True
        while self.by_home:
            self._stop(self.by_home.popitem()[1])
        if self._tasks:
            await asyncio.wait(self._tasks.values())

    def _start(self, lane: Lane) -> None:
        self.by_home[lane.home] = lane
        self._tasks[lane] = asyncio.create_task(lane.run())
        self._tasks[lane].add_done_callback(lambda _: self._ended(lane))

    def _stop(self, lane: Lane) -> None:
        """A working lane may finish its transaction. Fencing keeps that safe, however late."""
        lane.stop()
        if task := self._tasks.get(lane):
            is_near_end = lane.ownership and not lane.ownership.intake.is_long
            asyncio.get_running_loop().call_later(_STOP_SECONDS if is_near_end else 0, task.cancel)

    def _ended(self, lane: Lane) -> None:
        task = self._tasks.pop(lane)
        if not task.cancelled() and (error := task.exception()):
            self._fail(error)
