"""Clients return to their bootstrap list when Kafka comes back at another of its addresses."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from pipeline import Client
from pipeline.broker import LocalBroker
from pipeline.settings import Settings
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.workers import Worker, eventually


@pytest.mark.kafka
@pytest.mark.slow
def test_publishing_subscribing_and_following_go_on(tmp_path):
    old, new = (LocalBroker(free_port(), tmp_path, jvm_options=QUICK_JVM) for _ in range(2))
    both = f"{old.address},{new.address}"
    settings = Settings(broker=both, connect_timeout=30, partitions=1, session_timeout=3)
    with old, ExitStack() as stack:
        worker = Worker(settings, tmp_path)
        stack.callback(worker.stop, grace=0)
        client = stack.enter_context(Client(settings, delivery_timeout=90))
        worker.wait_until_ready()
        subscriptions = [client.subscribe(), client.subscribe(group="readers")]
        colors = client.follow("g")
        client.add_vertex("g", "a")
        assert [records.poll(60).seq for records in subscriptions] == [1, 1]
        subscriptions[1].commit()

        worker.stop(grace=15)
        pool = ThreadPoolExecutor()
        reads = [pool.submit(records.poll, 120) for records in subscriptions]
        old.stop()
        client.add_vertex("g", "b")
        time.sleep(settings.session_timeout)  # so that the readers find no broker at all
        stack.enter_context(new)
        stack.callback(Worker(settings, tmp_path).stop, grace=0)
        client.wait(90)
        assert [read.result().seq for read in reads] == [2, 2]
        eventually(lambda: "b" in colors, "the follower to see the new vertex")
        client.close()
