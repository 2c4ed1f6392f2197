"""A lane's transactional producer."""

import asyncio
import contextlib
import time
from collections.abc import AsyncIterator, Awaitable, Mapping
from typing import Self

from aiokafka import AIOKafkaProducer, TopicPartition, errors
from aiokafka.producer import sender
from aiokafka.producer.transaction_manager import TransactionManager

from pipeline.kafka.batch_builder import Batch
from pipeline.kafka.connection import aiokafka_options
from pipeline.kafka.outbox import Outbox
from pipeline.kafka.partition import Partition
from pipeline.kafka.waits import waiting
from pipeline.settings import Settings

_TIMEOUT_SECONDS = 60
_RETRY_MS = 5

# Kafka refuses a transaction until the last one's markers are written, which takes a millisecond
# or two. aiokafka would then wait 20 ms, on nearly every commit, and has no setting for it.
sender.BACKOFF_OVERRIDE = 0.002


def _count_sent(manager: TransactionManager, partition: TopicPartition, records: int) -> None:
    """After 2**31 records Kafka expects sequence number 0. aiokafka would go on below zero."""
    manager._sequence_numbers[partition] = (manager.sequence_number(partition) + records) % 2**31


TransactionManager.increment_sequence_number = _count_sent


class Transactions:
    """Entering it fences every earlier producer of the same home, and ends its transaction."""

    def __init__(self, settings: Settings, home: int) -> None:
        self._settings = settings
        self._state = TopicPartition(settings.topic("state"), home)
        self._ends: dict[TopicPartition, int] = {}
        self._is_open = False
        self._stall = f"partition {home} cannot get a transaction through"
        self._producer = AIOKafkaProducer(
            **aiokafka_options(settings),
            transactional_id=f"{settings.prefix}.lane-{home}",
            transaction_timeout_ms=_TIMEOUT_SECONDS * 1000,
            retry_backoff_ms=_RETRY_MS,
            request_timeout_ms=15_000,
        )

    async def __aenter__(self) -> Self:
        try:
            with waiting(self._stall):
                async with asyncio.timeout(_TIMEOUT_SECONDS):
                    await self._producer.start()
        except BaseException:
            await self.__aexit__()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        # Not `stop`, which flushes: what is unsent here belongs to a transaction given up.
        self._producer._closed = True
        outcome = self._producer._txn_manager._transaction_waiter
        if outcome and outcome.done() and not outcome.cancelled():
            outcome.exception()  # or asyncio would log it later, as never retrieved
        try:
            await _give_up(self._producer._sender.close())
        finally:
            await _give_up(self._producer.client.close())

    def partition(self, role: str, number: int) -> Partition:
        """A partition to read over this producer's connections."""
        return Partition(self._producer.client, self._settings.topic(role), number)

    def expect_end(self, partition: TopicPartition, offset: int) -> None:
        """Commit nothing that lands before `offset`: the partition would have lost records."""
        self._ends[partition] = offset

    async def check_not_fenced(self) -> None:
        """Raise if the home has had another producer since this one started."""
        async with self._transaction():
            self._producer._txn_manager.maybe_add_partition_to_txn(self._state)

    async def open_for(self, *partitions: TopicPartition) -> None:
        """Begin the transaction that the next `commit` ends, and tell Kafka of it meanwhile."""
        async with self._explained():
            await self._begin()
            for partition in partitions:
                self._producer._txn_manager.maybe_add_partition_to_txn(partition)

    async def withdraw(self) -> None:
        """End what `open_for` began, if anything, lest it time out in long work."""
        if self._is_open:
            await self.commit({}, {})

    async def commit(
        self,
        records: Mapping[TopicPartition, Outbox],
        offsets: Mapping[TopicPartition, int],
    ) -> dict[TopicPartition, range]:
        """Write all or nothing, and return the offsets written to. After an error, leave."""
        records = {partition: box for partition, box in records.items() if box}
        async with self._transaction():
            written = await self._write(records, offsets)
        return dict(zip(records, written, strict=True))

    @contextlib.asynccontextmanager
    async def _transaction(self) -> AsyncIterator[None]:
        async with self._explained():
            await self._begin()
            yield
            await self._producer.commit_transaction()
            self._is_open = False

    async def _begin(self) -> None:
        if not self._is_open:
            await self._producer.begin_transaction()
            self._is_open = True

    @contextlib.asynccontextmanager
    async def _explained(self) -> AsyncIterator[None]:
        try:
            with waiting(self._stall):
                async with asyncio.timeout(_TIMEOUT_SECONDS):
                    yield
        except (AssertionError, errors.IllegalOperation, errors.KafkaError) as error:
            # Once its sender has failed, aiokafka raises only what follows from that.
            sending = self._producer._sender.sender_task
            if sending.done() and sending.exception():
                sending.result()
            if not isinstance(error, errors.KafkaError):
                raise errors.IllegalStateError(str(error)) from error
            raise

    async def _write(
        self,
        records: Mapping[TopicPartition, Outbox],
        offsets: Mapping[TopicPartition, int],
    ) -> list[range]:
        """Every acknowledgement is awaited, because aiokafka would commit past a failed batch."""
        sends = [asyncio.create_task(self._send(*item)) for item in records.items()]
        try:
            await asyncio.gather(*sends, self._send_offsets(offsets))
            return [send.result() for send in sends]
        finally:
            for send in sends:
                send.cancel()

    async def _send_offsets(self, offsets: Mapping[TopicPartition, int]) -> None:
        if offsets:
            await self._producer.send_offsets_to_transaction(offsets, self._settings.group)

    async def _send(self, partition: TopicPartition, records: Outbox) -> range:
        now = int(time.time() * 1000)
        first = None
        for count, body in records.batches():
            delivery = await self._producer.send_batch(
                Batch(count, body, now), partition.topic, partition=partition.partition
            )
            try:
                offset = (await delivery).offset
            except errors.BrokerResponseError as error:
                error.args = error.args or (f"topic {partition.topic}",)
                raise
            first = offset if first is None else first
        written = range(first or 0, offset + count)
        if written.start < self._ends.get(partition, 0):
            raise errors.OffsetOutOfRangeError(f"{partition} went back to offset {written.start}")
        self._ends[partition] = written.stop
        return written


async def _give_up(closing: Awaitable[None]) -> None:
    """Nothing that goes wrong in closing matters, and a silent broker must not hold it up."""
    with contextlib.suppress(Exception):
        async with asyncio.timeout(1):
            await closing
