"""The transactional producer of a lane, or of `dyncolor restore` and `dyncolor resize`.

Kafka cannot tell which of a producer's transactions a request belongs to. A request that arrives
late would act on the next one, and a late EndTxn would commit half of it. So a request to a
coordinator that gets no answer is never sent again: the lane starts over, and its new epoch fences
the request. Only a batch is sent again, because Kafka knows a copy by its sequence number.
"""

import asyncio
import contextlib
import time
from collections import Counter, defaultdict, deque
from collections.abc import AsyncIterator, Coroutine, Iterable, Iterator, Mapping
from typing import Any

from aiokafka import TopicPartition, errors
from kafka.protocol.producer import (
    AddOffsetsToTxnRequest,
    AddPartitionsToTxnRequest,
    EndTxnRequest,
    InitProducerIdRequest,
    ProduceRequest,
    TxnOffsetCommitRequest,
)

from pipeline.kafka.cluster import Cluster
from pipeline.kafka.connections import Address, Connections, raise_for
from pipeline.kafka.coordinators import TRANSACTION, Coordinator, GroupCoordinator, by_topic
from pipeline.kafka.partition import Partition
from pipeline.kafka.waits import Wait, backoff_delays, waiting
from pipeline.kafka.wire import batch_header
from pipeline.kafka.wire.outbox import Outbox
from pipeline.settings import Settings

_TIMEOUT_SECONDS = 60
_REPLICATION_MS = 10_000  # a leader then answers, before we would give its connection up
_ALL_REPLICAS = -1
_SEQUENCES = 2**31  # after so many records, Kafka expects sequence number 0 again

_Batches = dict[TopicPartition, deque[tuple[int, bytes]]]
_Offset = TxnOffsetCommitRequest.TxnOffsetCommitRequestTopic.TxnOffsetCommitRequestPartition


class Transactions:
    """Call `start` first. After any error, discard the object.

    The two commands write to many homes, so their `home` is None. They share one transactional
    id, so that only one of them can be at work.
    """

    def __init__(
        self, settings: Settings, cluster: Cluster, connections: Connections, home: int | None
    ) -> None:
        self.group = GroupCoordinator(cluster, connections, settings.group)
        self._settings, self._cluster, self._connections = settings, cluster, connections
        self._id = f"{settings.prefix}.{'restore' if home is None else f'lane-{home}'}"
        self._coordinator = Coordinator(cluster, connections, TRANSACTION, self._id)
        self._state = TopicPartition(settings.topic("state"), home or 0)
        owner = "the command" if home is None else f"partition {home}"
        self._stall = f"{owner} cannot get a transaction through"
        self._producer_id = self._epoch = -1
        self._added: set[TopicPartition] = set()  # to the open transaction
        self._sequences: Counter[TopicPartition] = Counter()
        self._timestamp = 0  # of all records in the commit, so no split record straddles a time
        self._ends: dict[TopicPartition, int] = {}  # of what was written
        self._read_ends: dict[TopicPartition, int] = {}  # where the first write must land

    async def start(self, timeout_seconds: int = _TIMEOUT_SECONDS) -> None:
        """Fence every earlier producer of the same home, and end its transaction."""
        request = InitProducerIdRequest(
            version=1, transactional_id=self._id, transaction_timeout_ms=timeout_seconds * 1000
        )
        async with self._deadline():
            reply = await self._coordinator.ask(request)
        self._producer_id, self._epoch = reply.producer_id, reply.producer_epoch

    def partition(self, role: str, number: int) -> Partition:
        """A partition to read over this producer's connections."""
        return Partition(self._cluster, self._connections, self._settings.topic(role), number)

    def expect_end(self, partition: TopicPartition, offset: int) -> None:
        """Commit only if the first write lands at `offset`, which proves that it was the end."""
        self._read_ends[partition] = offset

    async def check_not_fenced(self) -> None:
        """Raise if the home has had another producer since this one started."""
        await self.open_for(self._state)
        await self.withdraw()

    async def open_for(self, *partitions: TopicPartition) -> None:
        """Begin the transaction that the next `commit` ends."""
        async with self._deadline():
            await self._add(partitions)

    async def withdraw(self) -> None:
        """End any transaction that `open_for` began, so that it cannot time out in long work."""
        if self._added:
            await self.commit({}, {})

    async def write(self, records: Mapping[TopicPartition, Outbox]) -> dict[TopicPartition, range]:
        """Add to the transaction that the next `commit` ends, and return the offsets written to."""
        async with self._deadline() as wait:
            return await self._write(await self._begin(records), wait)

    async def commit(
        self, records: Mapping[TopicPartition, Outbox], offsets: Mapping[TopicPartition, int]
    ) -> dict[TopicPartition, range]:
        """Write all or nothing, and return the offsets written to."""
        async with self._deadline() as wait:
            batches = await self._begin(records)
            written, _ = await _all_of(self._write(batches, wait), self._send_offsets(offsets))
            if self._added or offsets:
                await self._coordinator.ask(self._request(EndTxnRequest, 1, committed=True))
            self._added.clear()
        return written

    async def _begin(self, records: Mapping[TopicPartition, Outbox]) -> _Batches:
        batches = {partition: deque(box.batches()) for partition, box in records.items() if box}
        self._timestamp = int(time.time() * 1000)
        await self._add(batches)
        return batches

    @contextlib.asynccontextmanager
    async def _deadline(self) -> AsyncIterator[Wait]:
        with waiting(self._stall) as wait:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                yield wait

    def _request(self, kind: Any, version: int, **fields: Any) -> Any:
        producer = {"producer_id": self._producer_id, "producer_epoch": self._epoch}
        return kind(version=version, transactional_id=self._id, **producer, **fields)

    async def _add(self, partitions: Iterable[TopicPartition]) -> None:
        if not (new := set(partitions) - self._added):
            return
        request = AddPartitionsToTxnRequest(
            version=1,
            v3_and_below_transactional_id=self._id,
            v3_and_below_producer_id=self._producer_id,
            v3_and_below_producer_epoch=self._epoch,
            v3_and_below_topics=by_topic((one, one.partition) for one in new),
        )
        await self._coordinator.ask(request, _check_added)
        self._added |= new

    async def _send_offsets(self, offsets: Mapping[TopicPartition, int]) -> None:
        if not offsets:
            return
        group = self._settings.group
        await self._coordinator.ask(self._request(AddOffsetsToTxnRequest, 1, group_id=group))
        topics = by_topic(
            (one, _Offset(partition_index=one.partition, committed_offset=offset))
            for one, offset in offsets.items()
        )
        request = self._request(TxnOffsetCommitRequest, 2, group_id=group, topics=topics)
        await self.group.ask(request, _check_offsets)

    async def _write(self, batches: _Batches, wait: Wait) -> dict[TopicPartition, range]:
        """Each round sends the next batch of every partition, in one request for each leader."""
        written: dict[TopicPartition, range] = {}
        delays = backoff_delays()
        while batches:
            failures: list[str] = []
            by_leader: dict[Address, dict[TopicPartition, tuple[int, bytes]]] = defaultdict(dict)
            for partition, queue in batches.items():
                with _collecting(failures):
                    by_leader[self._cluster.leader(partition)][partition] = queue[0]
            sends = (self._produce(*request, failures) for request in by_leader.items())
            for accepted in await _all_of(*sends):
                for partition, offsets in accepted.items():
                    self._record_written(partition, offsets)
                    written[partition] = range(written.get(partition, offsets).start, offsets.stop)
                    batches[partition].popleft()
            batches = {partition: queue for partition, queue in batches.items() if queue}
            if failures:
                wait.cause = f"{self._stall}: {failures[0]}"
                await asyncio.sleep(next(delays))
                await self._cluster.refresh()
        return written

    async def _produce(
        self,
        leader: Address,
        batches: dict[TopicPartition, tuple[int, bytes]],
        failures: list[str],
    ) -> dict[TopicPartition, range]:
        """Returns the offsets of the batches that were accepted."""
        request = ProduceRequest(
            version=8,
            transactional_id=self._id,
            acks=_ALL_REPLICAS,
            timeout_ms=_REPLICATION_MS,
            topic_data=by_topic(
                (one, (one.partition, self._with_header(one, *batch)))
                for one, batch in batches.items()
            ),
        )
        topics, accepted = [], {}
        with _collecting(failures):
            topics = (await self._connections.send(leader, request)).responses
        for topic in topics:
            for one in topic.partition_responses:
                partition = TopicPartition(topic.name, one.index)
                with _collecting(failures):
                    raise_for(one.error_code, f"topic {topic.name}")
                    count, _ = batches[partition]
                    accepted[partition] = range(one.base_offset, one.base_offset + count)
        return accepted

    def _with_header(self, partition: TopicPartition, count: int, records: bytes) -> bytes:
        producer = self._producer_id, self._epoch, self._sequences[partition]
        header = batch_header.write_header(
            records, count, self._timestamp, producer, batch_header.TRANSACTIONAL
        )
        return header + records

    def _record_written(self, partition: TopicPartition, offsets: range) -> None:
        is_expected = offsets.start == self._read_ends.pop(partition, offsets.start)
        if not is_expected or offsets.start < self._ends.get(partition, 0):
            raise errors.OffsetOutOfRangeError(f"{partition} now ends at offset {offsets.start}")
        self._ends[partition] = offsets.stop
        self._sequences[partition] = (self._sequences[partition] + len(offsets)) % _SEQUENCES


def _check_added(reply: Any) -> None:
    for topic in reply.results_by_topic_v3_and_below:
        for one in topic.results_by_partition:
            # This code only says that another partition was refused.
            if one.partition_error_code != errors.OperationNotAttempted.errno:
                raise_for(one.partition_error_code, f"topic {topic.name}")


def _check_offsets(reply: Any) -> None:
    for topic in reply.topics:
        for one in topic.partitions:
            raise_for(one.error_code, f"the offsets of topic {topic.name}")


@contextlib.contextmanager
def _collecting(failures: list[str]) -> Iterator[None]:
    """Keep the message of an error that is worth a retry, and raise any other error.

    The error itself would form a cycle with the frames in its traceback, which hold megabytes of
    batches. A worker seldom collects cycles, so each retry would leak those batches.
    """
    try:
        yield
    except errors.KafkaError as error:
        if not error.retriable:
            raise
        # From Python 3.12 on, this generator's own frame would close such a cycle too.
        failures.append(str(error.with_traceback(None)))


async def _all_of(*calls: Coroutine[Any, Any, Any]) -> list[Any]:
    """As `asyncio.gather`, but the first error ends the other calls."""
    tasks = [asyncio.create_task(call) for call in calls]
    try:
        return await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
