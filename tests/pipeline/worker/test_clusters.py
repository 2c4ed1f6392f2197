"""Workers on a shared Kafka cluster, with its quotas, topic settings and other users."""

import json
import re

import pytest
from confluent_kafka import Producer
from confluent_kafka.admin import AlterConfigOpType, ConfigEntry, ConfigResource

from tests.support.driver import insert
from tests.support.topics import keyed, produce, read_messages, wait_until_processed
from tests.support.workers import eventually


@pytest.mark.parametrize(("policy", "key"), [("compact", b""), ("delete", None)])
def test_a_reject_that_names_no_graph_suits_its_topic(
    settings, start_worker, operator, policy, key
):
    operator.create("rejects", 1, cleanup_policy=policy)
    start_worker(partitions=1)
    produce(settings, [{"value": "not json"}, keyed(insert(1, 1))])
    wait_until_processed(settings, timeout=30)
    assert [message.key() for message in read_messages(settings, "rejects")] == [key, b"g"]


def test_a_refused_write_is_named(settings, start_worker, operator):
    worker = start_worker(partitions=1)
    compact = ConfigEntry("cleanup.policy", "compact", incremental_operation=AlterConfigOpType.SET)
    rejects = ConfigResource("topic", settings.topic("rejects"), incremental_configs=[compact])
    operator.admin.incremental_alter_configs([rejects])[rejects].result()

    def has_failed():
        produce(settings, [{"value": "not json"}])
        return worker.poll()

    assert eventually(has_failed, "the worker to exit") == 1
    assert f"InvalidRecordError: topic {settings.topic('rejects')}" in worker.log.splitlines()[-1]


def test_the_largest_event_fits_the_topic_that_a_worker_creates(settings, start_worker):
    start_worker(partitions=2)
    value = json.dumps(insert(1, 2)).ljust(settings.max_event_bytes)
    # One of the two records must be forwarded.
    records = [{"value": value, "partition": number} for number in range(2)]
    produce(settings, records, **{"message.max.bytes": 2**23})
    wait_until_processed(settings)
    assert len(read_messages(settings, "changes")) == 1
    assert not read_messages(settings, "rejects")


@pytest.mark.slow
def test_an_open_transaction_shows_as_lag_and_is_named(settings, start_worker):
    worker = start_worker(partitions=1)
    options = {"transactional.id": settings.prefix, "transaction.timeout.ms": 200_000}
    publisher = Producer({"bootstrap.servers": settings.broker, **options})
    publisher.init_transactions(30)
    publisher.begin_transaction()
    publisher.produce(settings.topic("edges"), **keyed(insert(1, 2)))
    assert publisher.flush(30) == 0
    produce(settings, [keyed(insert(3, 4)), keyed(insert(5, 6))])

    eventually(lambda: worker.metric("lag_records") == 3, "the lag to show", timeout=30)
    blocked = r"edges partition 0 is blocked from offset 0 to 2 by .* transaction of producer \d+"
    eventually(lambda: re.search(blocked, worker.log), "the transaction to be named")
    publisher.abort_transaction(30)
    eventually(lambda: worker.metric("lag_records") == 0, "the lag to go")
    assert worker.metric("edges") == 2
