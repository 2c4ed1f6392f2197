"""The network between a worker and Kafka changes or fails, while Kafka itself stays healthy."""

import re
import time
from contextlib import closing

import pytest

from pipeline.broker import LocalBroker
from tests.support.driver import insert
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.proxy import Proxy
from tests.support.topics import keyed, produce, read_records, wait_until_processed
from tests.support.workers import eventually

pytestmark = pytest.mark.slow

FETCH, JOIN_GROUP, END_TXN = 1, 11, 26  # Kafka's API keys


@pytest.fixture(scope="module")
def proxied():
    """A broker, and the proxy that its second listener advertises."""
    port, behind = free_port(), free_port()
    with closing(Proxy(behind)) as proxy:
        advertised = f"PLAINTEXT://127.0.0.1:{port},PROXIED://{proxy.address}"
        with LocalBroker(
            port,
            listeners={"PROXIED": ("PLAINTEXT", behind)},
            properties={"advertised.listeners": advertised},
            jvm_options=QUICK_JVM,
        ) as kafka:
            yield kafka, proxy


@pytest.fixture
def broker(proxied):
    return proxied[0]


@pytest.fixture
def proxy(proxied):
    as_it_was = dict(vars(proxied[1]))
    yield proxied[1]
    vars(proxied[1]).update(as_it_was)


def color(settings, u, v):
    produce(settings, [keyed(insert(u, v))])
    wait_until_processed(settings)
    assert read_records(settings, "changes")[-1]["changes"][-1]["vertex"] in (u, v)


def test_a_worker_finds_kafka_at_its_other_address(settings, start_worker, tmp_path):
    ports = free_port(), free_port()
    first, second = (LocalBroker(port, tmp_path / "kafka", jvm_options=QUICK_JVM) for port in ports)
    with first:
        worker = start_worker(broker=f"{first.address},{second.address}", partitions=1)
        color(worker.settings, "a", "b")
    with second:
        color(worker.settings, "c", "d")
        worker.wait_until_ready()


def test_no_update_is_sent_on_a_connection_that_a_proxy_has_forgotten(
    settings, start_worker, proxy
):
    start_worker(broker=proxy.address, partitions=1)
    color(settings, "a", "b")
    proxy.idle_seconds = 40
    time.sleep(45)
    color(settings, "c", "d")
    assert proxy.dropped_writes == 0


def test_a_worker_replaces_connections_that_fall_silent(settings, start_worker, proxy):
    worker = start_worker(broker=proxy.address, partitions=1)
    color(settings, "a", "b")
    proxy.forget_all()
    color(settings, "c", "d")
    worker.wait_until_ready()


@pytest.mark.parametrize(
    ("api", "cause"),
    [
        (FETCH, "topic .* partition 0"),
        (JOIN_GROUP, "out of its group"),
        (END_TXN, "partition 0 (cannot get a transaction through|keeps starting over)"),
    ],
)
def test_a_worker_that_stands_still_while_kafka_works_exits_with_the_cause(
    settings, start_worker, proxy, api, cause
):
    proxy.should_drop = lambda request: request[4:6] == api.to_bytes(2, "big")
    worker = start_worker(wait=False, broker=proxy.address, partitions=1, stall_timeout=2)
    assert worker.exit_status() == 1
    assert re.search(f"no progress: .*{cause}.*giving up", worker.log.splitlines()[-1])


def test_a_worker_waits_for_as_long_as_kafka_is_out_of_reach(settings, start_worker, proxy):
    worker = start_worker(broker=proxy.address, partitions=1, stall_timeout=1, connect_timeout=2)
    proxy.should_drop = lambda request: True
    eventually(lambda: "waiting for Kafka: no answer" in worker.log, "the outage to be logged")
    time.sleep(15)  # long enough for several of the watchdog's checks
    assert not worker.is_ready()
