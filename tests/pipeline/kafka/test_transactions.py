import asyncio
import gc
import weakref
from contextlib import asynccontextmanager, closing

import pytest
from aiokafka import TopicPartition, errors

from pipeline.kafka.cluster import Cluster
from pipeline.kafka.topics import ensure_topics
from pipeline.kafka.transactions import Transactions
from pipeline.kafka.wire.outbox import Outbox
from tests.support.topics import read_messages
from tests.support.workers import eventually


@pytest.fixture
def state(settings):
    ensure_topics(settings)
    return TopicPartition(settings.topic("state"), 0)


@asynccontextmanager
async def producer(settings):
    with (
        closing(Cluster(settings, settings.roles)) as cluster,
        cluster.connections() as connections,
    ):
        await cluster.wait_for_topics()
        transactions = Transactions(settings, cluster, connections, 0)
        await transactions.start()
        yield transactions


def outbox_of(*values):
    outbox = Outbox(1000)
    for value in values:
        outbox.add(None, value)
    return outbox


@pytest.mark.parametrize("with_offsets", [False, True])
def test_a_producer_fenced_while_its_transaction_waits_says_so(settings, state, with_offsets):
    offsets = {TopicPartition(settings.topic("edges"), 0): 1} if with_offsets else {}

    async def commit_after_a_takeover():
        async with producer(settings) as former:
            await former.open_for(state)
            async with producer(settings):
                await former.commit({state: outbox_of(b"stale")}, offsets)

    with pytest.raises(errors.InvalidProducerEpoch):
        asyncio.run(commit_after_a_takeover())
    assert not read_messages(settings, "state")


def test_nothing_is_committed_after_an_end_that_was_not_the_real_one(settings, state):
    async def commit_after_a_short_read():
        async with producer(settings) as former:
            await former.commit({state: outbox_of(b"unread")}, {})
        async with producer(settings) as transactions:
            transactions.expect_end(state, 0)
            await transactions.commit({state: outbox_of(b"wrong")}, {})

    with pytest.raises(errors.OffsetOutOfRangeError):
        asyncio.run(commit_after_a_short_read())
    assert [message.value() for message in read_messages(settings, "state")] == [b"unread"]


def test_sequence_numbers_start_again_after_31_bits(settings, state):
    async def commit_across_the_limit():
        async with producer(settings) as transactions:
            # Kafka accepts any first sequence number from a producer that is new to the partition.
            transactions._sequences[state] = 2**31 - 3
            for _ in range(3):
                await transactions.commit({state: outbox_of(b"a", b"b")}, {})

    asyncio.run(commit_across_the_limit())
    eventually(lambda: len(read_messages(settings, "state")) == 6, "all three commits")


def test_a_retry_leaves_nothing_for_the_cycle_collector(settings, state, monkeypatch):
    """A worker seldom collects cycles, and the error's frames hold the batches that were sent."""
    raised = []

    def no_leader():
        raised.append(weakref.ref(error := errors.LeaderNotAvailableError()))
        return error

    def leader_but_not_at_first(cluster, partition, leader=Cluster.leader):
        if not raised:
            raise no_leader()
        return leader(cluster, partition)

    async def commit():
        async with producer(settings) as transactions:
            monkeypatch.setattr(Cluster, "leader", leader_but_not_at_first)
            await transactions.commit({state: outbox_of(b"retried")}, {})

    gc.disable()
    try:
        asyncio.run(commit())
        assert [error() for error in raised] == [None]
    finally:
        gc.enable()
    assert [one.value() for one in read_messages(settings, "state")] == [b"retried"]
