"""Late requests, deposed leaders and missing replicas, on three real brokers."""

import json
import time

import pytest
from confluent_kafka.admin import NewTopic

from pipeline import Client
from tests.support import proxied_cluster as kafka
from tests.support.driver import insert
from tests.support.oauth import token
from tests.support.proxied_cluster import ProxiedCluster, is_request
from tests.support.topics import (
    Operator,
    keyed,
    produce,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually

slow = pytest.mark.slow


@pytest.fixture(scope="module")
def broker():
    with ProxiedCluster() as cluster:
        yield cluster


@pytest.fixture
def operator(settings):
    return Operator(settings)


@pytest.fixture
def place(operator):
    """A function that creates one-partition topics. `place(state=2)` makes node 2 the leader."""

    def create(min_replicas=2, **leaders):
        config = {"retention.ms": -1, "min.insync.replicas": min_replicas}
        for role, leader in leaders.items():
            replicas = [[leader, *({1, 2, 3} - {leader})]]
            topic = NewTopic(operator.settings.topic(role), 1, -1, replicas, config)
            operator.admin.create_topics([topic])[topic.topic].result()
            eventually(lambda role=role: operator.describe(role), "the topic")

    return create


def color(settings, *edge):
    produce(settings, [keyed(insert(*edge))])
    wait_until_processed(settings, timeout=45)


def seqs(settings):
    return [record["seq"] for record in read_records(settings, "changes")]


def edges(worker):
    return sorted(
        "".join(sorted(one)) for one in json.loads(worker.get("/graphs/g/edges"))["edges"]
    )


@pytest.mark.parametrize(
    "api_key",
    [
        pytest.param(kafka.END_TXN, id="EndTxn"),
        pytest.param(kafka.ADD_PARTITIONS, id="AddPartitionsToTxn", marks=slow),
        pytest.param(kafka.ADD_OFFSETS, id="AddOffsetsToTxn", marks=slow),
        pytest.param(kafka.TXN_OFFSET_COMMIT, id="TxnOffsetCommit", marks=slow),
        pytest.param(kafka.PRODUCE, id="Produce", marks=slow),
    ],
)
def test_a_request_that_lands_in_the_next_transaction_tears_nothing(
    broker, settings, start_worker, place, api_key
):
    place(state=2, changes=3)
    worker = start_worker(broker=broker.proxied_address)
    color(settings, "a", "b")
    time.sleep(0.3)  # so that the next transaction also commits the consumer group's offsets
    late = broker.hold(lambda data: is_request(data, api_key))
    color(settings, "c", "d")
    assert late.is_held.is_set()

    def writes_to(role):
        return lambda data: (
            is_request(data, kafka.PRODUCE) and settings.topic(role).encode() in data
        )

    entry, change = broker.hold(writes_to("state")), broker.hold(writes_to("changes"), seconds=0)
    produce(settings, [keyed(insert("e", "f"))])
    assert entry.is_held.wait(30) and change.is_held.wait(30)
    time.sleep(0.5)
    late.release()
    time.sleep(1)
    entry.release()
    produce(settings, [keyed(insert("g", "h"))])
    eventually(lambda: worker.poll() or len(seqs(settings)) >= 4, "the last change")
    assert (seqs(settings), worker.poll()) == ([1, 2, 3, 4], None), worker.log
    worker.stop(grace=10)
    assert edges(start_worker()) == ["ab", "cd", "ef", "gh"]


def test_a_deposed_leader_of_the_state_gives_no_loss(broker, settings, start_worker, place):
    place(state=2, edges=1, changes=1, routed=1, rejects=1)
    worker = start_worker()
    color(settings, "a", "b")
    with broker.deposed(2) as deposed:
        color(settings, "c", "d")
        # A worker picks the broker to ask at random, so try several times.
        for accepts in (False, False, False, True):
            worker.stop(grace=10)
            worker = start_worker(broker=deposed.address, accept_data_loss=accepts)
            assert edges(worker) == ["ab", "cd"]
            assert "loss" not in worker.log
    assert seqs(settings) == [1, 2]


@slow
def test_input_goes_on_when_its_leader_is_deposed(broker, settings, start_worker, place):
    place(state=1, edges=2, changes=1, routed=1, rejects=1)
    worker = start_worker()
    color(settings, "a", "b")
    with broker.deposed(2):
        color(settings, "c", "d")
        assert edges(worker) == ["ab", "cd"]


@slow
def test_a_subscriber_neither_stalls_nor_reports_a_loss_at_a_deposed_leader(
    broker, settings, start_worker, place
):
    place(state=1, edges=1, changes=2, routed=1, rejects=1)
    start_worker()
    with Client(settings) as client:
        running = client.subscribe()
        color(settings, "a", "b")
        assert running.poll(30).seq == 1
        with (
            broker.deposed(2) as deposed,
            Client(deposed.address, prefix=settings.prefix) as misled,
        ):
            color(settings, "c", "d")
            assert running.poll(30).seq == 2
            client.subscribe(group=settings.prefix).close()
            for seq in (3, 4, 5):
                color(settings, "e", seq)
                with misled.subscribe(group=settings.prefix) as resumed:
                    assert resumed.poll(60).seq == seq
                    resumed.commit()


@slow
def test_a_batch_that_is_damaged_on_the_leader_is_read_from_a_follower(
    broker, settings, start_worker, place
):
    place(edges=2)
    produce(settings, [keyed(insert("a", "rotten"))])
    (segment,) = broker.nodes[2].data_dir.glob(f"topics/{settings.topic('edges')}-0/*.log")
    with segment.open("r+b") as file:
        file.seek(file.read().index(b"rotten"))
        file.write(b"?")
    worker = start_worker(partitions=1)
    wait_until_processed(settings, timeout=30)
    assert edges(worker) == ["arotten"]


@slow
def test_too_few_replicas_show_and_cost_few_requests(broker, settings, start_worker, place):
    place(state=1, min_replicas=3)
    worker = start_worker(broker=broker.proxied_address)
    color(settings, "a", "b")
    requests = []
    broker.nodes[3].stop()
    try:
        produce(settings, (keyed(insert("a", number)) for number in range(2000)))
        eventually(lambda: "lacks a leader or a replica" in worker.log, "the cause to be logged")
        assert (worker.metric("ready"), worker.metric("lag_records")) == (0, 2000)
        broker.watch(lambda data: requests.append(is_request(data, kafka.PRODUCE)))
        time.sleep(3)
        assert 0 < sum(requests) < 10
    finally:
        broker.nodes[3].start()
        broker.wait_until_in_sync()
    wait_until_processed(settings)
    worker.wait_until_ready()
    assert (worker.metric("edges"), worker.metric("lag_records")) == (2001, 0)


@slow
def test_a_worker_outlasts_a_token_that_kafka_refuses(broker, settings, start_worker, tmp_path):
    file = tmp_path / "token"
    file.write_text(token())
    worker = start_worker(
        broker=f"127.0.0.1:{broker.nodes[1].oauth_port}",
        security_protocol="SASL_PLAINTEXT",
        sasl_mechanism="OAUTHBEARER",
        sasl_oauth_token_file=str(file),
        partitions=1,
    )
    file.write_text(token(scope="mail"))
    eventually(lambda: "refused the OAUTH" in worker.log or worker.poll(), "the refusal")
    assert not worker.is_ready()
    file.write_text(token())
    color(settings, "a", "b")
    worker.wait_until_ready()
