import asyncio
import gc

import pytest
from aiokafka import TopicPartition, errors

from pipeline.kafka.outbox import Outbox
from pipeline.kafka.topics import ensure_topics
from pipeline.kafka.transactions import Transactions
from tests.support.topics import read_messages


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
