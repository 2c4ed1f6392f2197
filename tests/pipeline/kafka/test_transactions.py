import asyncio
import gc

import pytest
from aiokafka import TopicPartition, errors

from pipeline.kafka.outbox import Outbox
from pipeline.kafka.topics import ensure_topics
from pipeline.kafka.transactions import Transactions
from tests.support.topics import read_messages
from tests.support.workers import eventually


@pytest.mark.parametrize("with_offsets", [False, True])
def test_a_producer_fenced_while_its_transaction_waits_says_so(settings, with_offsets, caplog):
    ensure_topics(settings)
    state, outbox = TopicPartition(settings.topic("state"), 0), Outbox(1000)
    outbox.add(None, b"stale")
    offsets = {TopicPartition(settings.topic("edges"), 0): 1} if with_offsets else {}

    async def commit_after_a_takeover():
        async with Transactions(settings, 0) as former, Transactions(settings, 0):
            await former.open_for(state)
            await asyncio.wait([former._producer._sender.sender_task], timeout=30)
            await former.commit({state: outbox}, offsets)

    with pytest.raises(errors.ProducerFenced):
        asyncio.run(commit_after_a_takeover())
    assert not read_messages(settings, "state")
    gc.collect()
    assert "never retrieved" not in caplog.text


def test_sequence_numbers_start_again_after_31_bits(settings):
    ensure_topics(settings)
    state, outbox = TopicPartition(settings.topic("state"), 0), Outbox(1000)
    for value in (b"a", b"b"):
        outbox.add(None, value)

    async def commit_across_the_limit():
        async with Transactions(settings, 0) as transactions:
            # Kafka takes any first number from a producer that is new to the partition.
            transactions._producer._txn_manager._sequence_numbers[state] = 2**31 - 3
            for _ in range(3):
                await transactions.commit({state: outbox}, {})

    asyncio.run(commit_across_the_limit())
    eventually(lambda: len(read_messages(settings, "state")) == 6, "all three commits")
