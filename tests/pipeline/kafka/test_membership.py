"""The consumer group's client must find Kafka again after Kafka moves to another address.

Lanes reconnect on their own, so only a rebalance shows that the group's client has reconnected.
"""

import pytest

from pipeline.broker import LocalBroker
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.topics import Operator


@pytest.mark.slow
def test_a_worker_takes_part_in_a_rebalance_after_kafka_has_moved(start_worker, tmp_path):
    old, new = (
        LocalBroker(free_port(), tmp_path / "kafka", jvm_options=QUICK_JVM) for _ in range(2)
    )
    with old:
        first = start_worker(broker=f"{old.address},{new.address}", partitions=2)
    with new:
        # The second worker becomes ready once the first has rejoined the group or been dropped.
        second = start_worker(broker=new.address)
        assert len(Operator(second.settings).members()) == 2
        first.wait_until_ready()
