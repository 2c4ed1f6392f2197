import gzip
import json
import time

import networkx
import pytest
from click.testing import CliRunner
from confluent_kafka import Producer
from kafka.partitioner.default import murmur2

from pipeline import Client
from pipeline.cli import main
from pipeline.kafka.topics import ensure_topics
from tests.support.clock import Clock
from tests.support.driver import create, insert
from tests.support.load import assert_as_if_undisturbed
from tests.support.real_graphs import real_graph
from tests.support.topics import (
    committed_offsets,
    keyed,
    produce,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually

WEEK = 7 * 86_400


def test_a_quiet_graph_expires_by_itself_once_and_after_a_restart(settings, start_worker):
    worker = start_worker()
    with Client(settings) as client:
        changes = client.subscribe("calls")
        client.create("calls", ttl=1.5)
        for edge, restarts in ("ab", False), ("cd", True):
            client.insert("calls", *edge)
            assert {change.vertex for change in changes.poll(30).changes} == set(edge)
            if restarts:
                worker.stop(grace=10)
                worker = start_worker()
            gone = changes.poll(30).changes
            assert {(change.vertex, change.color) for change in gone} == {(v, None) for v in edge}
        assert changes.poll(0.5) is None
    assert worker.metric("edges") == 0


def calls(number, graph, partition):
    """A record that inserts one edge that every such record repeats, and one edge that is new."""
    updates = [["insert", "kept", "alive"], ["insert", number, number + 1]]
    return keyed({"graph": graph, "updates": updates}) | {"partition": partition}


def test_forwarded_records_that_waited_expire_as_direct_ones_do(settings, start_worker):
    """Partition 1 is the home of both graphs, and partition 0's lane forwards to it.

    After the restart, the forwarding lane is the last to resume.
    """
    direct, forwarded = [name for name in "abcdefgh" if murmur2(name.encode()) % 2][:2]

    def publish(numbers):
        for number in numbers:
            produce(settings, [calls(number, direct, 1), calls(number, forwarded, 0)])
            time.sleep(0.2)

    worker = start_worker(partitions=2)
    produce(settings, [keyed(create("general", name, ttl=3)) for name in (direct, forwarded)])
    wait_until_processed(settings)
    publish(range(3))
    worker.stop(grace=10)
    publish(range(3, 20))
    # An open transaction holds partition 0 back, as a dead worker's lane would.
    blocker = Producer({"bootstrap.servers": settings.broker, "transactional.id": settings.prefix})
    blocker.init_transactions(30)
    blocker.begin_transaction()
    blocker.produce(settings.topic("edges"), b"aborted", partition=0)
    assert blocker.flush(30) == 0
    start_worker(wait=False)
    publish(range(20, 45))
    blocker.abort_transaction(30)
    wait_until_processed(settings)

    for graph in direct, forwarded:
        records = [one for one in read_records(settings, "changes") if one["graph"] == graph]
        last = max(at for at, one in enumerate(records) if one["source"]["offset"] >= 0)
        changes = [change for one in records[: last + 1] for change in one["changes"]]
        assert [one["previous"] for one in changes if one["vertex"] == "kept"] == [None]
        assert {"0", "20"} <= {one["vertex"] for one in changes if one["color"] is None}
        assert {one["vertex"] for one in changes} >= set(map(str, range(45)))


@pytest.mark.parametrize("starts_fast", [True, False])
def test_a_worker_whose_clock_is_fast_expires_nothing_early(
    settings, start_worker, tmp_path, starts_fast
):
    clock = Clock(tmp_path)
    clock.advance(1800 * starts_fast)
    worker = start_worker(partitions=1, variables=clock.variables)
    with Client(settings) as client:
        changes = client.subscribe()
        for graph, ttl in ("long", 600), ("short", 4):
            client.create(graph, ttl=ttl)
            client.insert(graph, "a", "b")
        assert [changes.poll(30).graph for _ in range(2)] == ["long", "short"]
        clock.advance(1800 * (not starts_fast))
        assert changes.poll(2) is None
        worker.stop(grace=10)
        worker = start_worker()
        assert changes.poll(30).graph == "short"
    assert worker.metric("edges") == 1


@pytest.mark.parametrize("is_our_topic", [True, False])
def test_a_publisher_whose_clock_is_slow_keeps_its_edges(
    settings, start_worker, operator, is_our_topic
):
    if not is_our_topic:
        operator.create("edges", 1, message_timestamp_type="CreateTime")
    worker = start_worker(partitions=1, options={"ttl": 60})
    time.sleep(1.5)  # so that the worker has its first watermark
    for edge in "ab", "cd":
        produce(settings, [keyed(insert(*edge)) | {"timestamp": int(1000 * (time.time() - 120))}])
        wait_until_processed(settings)
        worker.stop(grace=10)
        worker = start_worker(wait=edge == "cd")
    time.sleep(1.5)
    assert worker.metric("edges") == 2


@pytest.mark.slow
def test_college_messages_under_a_ttl_are_its_window_through_kills(
    settings, start_worker, tmp_path
):
    path = real_graph("temporal/CollegeMsg.txt.gz")
    rows = [line.split() for line in gzip.decompress(path.read_bytes()).decode().splitlines()]
    events = [{"op": "create", "options": {"ttl": WEEK, "clock": "event"}}, {"op": "explode"}]
    events += [{"op": "insert", "u": u, "v": v, "time": int(at)} for u, v, at in rows]
    ensure_topics(settings)
    produce(settings, (keyed(event | {"graph": "g"}) for event in events), **{"batch.size": 1024})
    for least in (5_000, 20_000, 35_000):
        worker = start_worker(wait=False, session_timeout=1.5, fetch_bytes=1024)
        eventually(lambda least=least: sum(committed_offsets(settings, "edges")) > least, "commits")
        worker.stop(grace=0)
        assert sum(committed_offsets(settings, "edges")) < len(events)
    worker = start_worker()
    assert_as_if_undisturbed(settings, tmp_path)
    assert worker.metric("expired_total") > 0

    output = tmp_path / "window.graphml"
    CliRunner().invoke(main, ["color", str(path), f"--window={WEEK}", f"--output={output}"])
    edges = json.loads(worker.get("/graphs/g/edges"))["edges"]
    assert edges
    assert set(map(frozenset, edges)) == set(map(frozenset, networkx.read_graphml(output).edges))
