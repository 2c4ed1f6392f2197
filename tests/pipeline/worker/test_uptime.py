"""Over a long uptime, no timer or counter runs out, either in a worker or in its Kafka state."""

import time
from datetime import date

import pytest

from pipeline.broker import LocalBroker
from tests.support.clock import Clock
from tests.support.driver import insert
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.topics import keyed, produce, read_records, wait_until_processed
from tests.support.workers import eventually

DAY = 86_400
EXPIRY_SECONDS = 8


@pytest.fixture(scope="module")
def broker():
    """A broker that accepts timestamps far in the future, and soon forgets an idle producer."""
    properties = {
        "log.message.timestamp.after.max.ms": 1000 * 1000 * DAY,
        "transactional.id.expiration.ms": 1000 * EXPIRY_SECONDS,
        "transaction.remove.expired.transaction.cleanup.interval.ms": 500,
    }
    with LocalBroker(jvm_options=QUICK_JVM, properties=properties) as kafka:
        yield kafka


@pytest.fixture
def clock(tmp_path):
    return Clock(tmp_path)


def color(settings, number):
    produce(settings, [keyed(insert("hub", number))])
    wait_until_processed(settings, timeout=60)


def seqs(settings):
    return [record["seq"] for record in read_records(settings, "changes")]


@pytest.mark.parametrize("steps", [1, pytest.param(12, marks=pytest.mark.slow)])
def test_a_worker_serves_through_a_year(settings, start_worker, clock, operator, steps):
    worker = start_worker(partitions=2, variables=clock.variables)
    members = operator.members()
    for step in range(steps):
        clock.advance(372 // steps * DAY)
        time.sleep(2)  # wait for a heartbeat, which is when aiokafka checks its poll interval
        color(settings, step)
        worker.wait_until_ready()
    assert seqs(settings) == list(range(1, steps + 1))
    assert operator.members() == members
    worker.terminate()
    assert worker.exit_status() == 0
    assert (date.fromisoformat(worker.log.splitlines()[-1][:10]) - date.today()).days > 365


@pytest.mark.slow
def test_an_idle_lane_keeps_its_transactional_id(settings, start_worker, clock):
    worker = start_worker(partitions=1, variables=clock.variables)
    color(settings, 0)
    for _ in range(EXPIRY_SECONDS):
        time.sleep(1.5)
        clock.advance(3600)
    color(settings, 1)
    assert worker.recoveries() == [0]


@pytest.mark.slow
def test_a_lane_whose_transactional_id_has_expired_starts_over(settings, start_worker):
    worker = start_worker(partitions=1)
    color(settings, 0)
    time.sleep(EXPIRY_SECONDS + 3)
    color(settings, 1)
    eventually(lambda: worker.recoveries() == [0, 0], "a second recovery")
    assert seqs(settings) == [1, 2]
