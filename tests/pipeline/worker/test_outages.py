"""Kafka itself goes away. These tests have brokers of their own."""

import signal
from contextlib import ExitStack, closing

import msgspec
import pytest

from pipeline.broker import LocalBroker, local_cluster
from pipeline.settings import TOPIC_ROLES
from tests.support.driver import insert
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.load import assert_as_if_undisturbed, wait_for_progress
from tests.support.topics import Operator, keyed, produce, wait_until_processed
from tests.support.workers import eventually


@pytest.fixture(scope="module")
def broker():
    """A broker that, like most, creates any topic whose metadata a client requests."""
    properties = {"auto.create.topics.enable": "true"}
    with LocalBroker(jvm_options=QUICK_JVM, properties=properties) as kafka:
        yield kafka


@pytest.mark.slow
def test_workers_wait_out_a_broker_restart(broker, settings, start_restless, load, tmp_path):
    with load:
        staying, leaving = start_restless(), start_restless()
        wait_for_progress(settings)
        broker.kill()
        try:
            eventually(lambda: not staying.is_ready(), "/readyz to fail")
            assert staying.get("/healthz")
            leaving.terminate()
            assert leaving.exit_status(30) == 0
        finally:
            broker.start()
        wait_for_progress(settings)
        staying.wait_until_ready()
    assert_as_if_undisturbed(settings, tmp_path)


@pytest.mark.slow
def test_workers_wait_out_a_frozen_broker(broker, settings, start_restless, load, tmp_path):
    with load:
        worker = start_restless()
        wait_for_progress(settings)
        broker._process.send_signal(signal.SIGSTOP)
        try:
            eventually(lambda: not worker.is_ready(), "/readyz to fail")
            eventually(lambda: "starting over" in worker.log, "a commit to time out", timeout=90)
        finally:
            broker._process.send_signal(signal.SIGCONT)
        wait_for_progress(settings)
    assert_as_if_undisturbed(settings, tmp_path)


def test_a_deleted_topic_ends_even_an_idle_worker(settings, start_worker):
    prefixes = {role: f"{settings.prefix}-{role}" for role in TOPIC_ROLES}
    workers = {role: start_worker(wait=False, prefix=prefixes[role]) for role in TOPIC_ROLES}
    operators = {role: Operator(worker.settings) for role, worker in workers.items()}
    for role, worker in workers.items():
        worker.wait_until_ready()
        operators[role].delete(role)
    for role, worker in workers.items():
        assert worker.exit_status() == 1
        assert f"topic {worker.settings.topic(role)} was deleted" in worker.log.splitlines()[-1]
        # The worker's metadata requests did not create the topic again.
        assert not operators[role].describe(role)


def test_an_input_that_a_publisher_created_does_not_cap_the_homes(settings, start_worker, operator):
    produce(settings, (keyed(insert(1, 2, graph)) for graph in "abcdefgh"))
    assert len(operator.describe("edges")) == 1
    worker = start_worker()
    wait_until_processed(settings)
    assert sorted(worker.recoveries()) == [0, 1, 2, 3]
    assert "coloring_edges 8.0" in worker.get("/metrics")


@pytest.mark.slow
class TestThreeBrokers:
    @pytest.fixture
    def nodes(self):
        with ExitStack() as stack:
            cluster = local_cluster(3, jvm_options=QUICK_JVM)
            yield {node.node_id: stack.enter_context(closing(node)) for node in cluster}

    @pytest.fixture
    def broker(self, nodes):
        return nodes[1]

    @pytest.fixture
    def settings(self, settings, nodes):
        addresses = ",".join(node.address for node in nodes.values())
        return msgspec.structs.replace(settings, broker=addresses)

    @pytest.mark.timeout(600)
    def test_each_leader_is_killed_in_turn(
        self, nodes, settings, start_restless, load, operator, tmp_path
    ):
        def partitions():
            return [one for role in TOPIC_ROLES for one in operator.describe(role).values()]

        with load:
            workers = [start_restless(session_timeout=6) for _ in range(2)]
            assert [len(partition.replicas) for partition in partitions()] == [3] * 20
            for _ in nodes:
                wait_for_progress(settings)
                leader = nodes[operator.describe("state")[0].leader]
                leader.kill()
                for _ in range(2):
                    wait_for_progress(settings)
                leader.start()
                eventually(lambda: all(len(p.isrs) == 3 for p in partitions()), "the replicas")
            for worker in workers:
                worker.wait_until_ready()
        assert_as_if_undisturbed(settings, tmp_path)
