"""However its records are keyed, packed or sized, each graph is kept whole in one home."""

import itertools
import json
import re
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from confluent_kafka import Producer
from kafka import KafkaProducer
from kafka.partitioner import murmur2

from pipeline.kafka.topics import ensure_topics
from pipeline.settings import TOPIC_ROLES
from tests.support.driver import batch, create, insert
from tests.support.topics import (
    bounds,
    keyed,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually

GRAPHS = [f"graph-{number}" for number in range(12)]


def stretch(start):
    """Events that extend the path in each graph by ten edges, beginning at vertex `start`."""
    return [insert(n, n + 1, graph) for n in range(start, start + 10) for graph in GRAPHS]


def assert_whole_paths(settings, length):
    """Assert that each graph's path is properly colored.

    A graph's change records must all be in its home's partition, with no gap in `seq`.
    """
    records = defaultdict(list)
    for message in read_messages(settings, "changes"):
        assert message.partition() == (murmur2(message.key()) & 0x7FFFFFFF) % 4
        records[message.key().decode()].append(json.loads(message.value()))
    assert records.keys() == set(GRAPHS)
    for listed in records.values():
        assert [record["seq"] for record in listed] == list(range(1, len(listed) + 1))
        colors = {}
        for change in (change for record in listed for change in record["changes"]):
            assert change["previous"] == colors.get(change["vertex"])
            colors[change["vertex"]] = change["color"]
        assert all(colors[str(n)] != colors[str(n + 1)] for n in range(length))


def test_any_partitioner_or_none_gives_one_graph(settings, start_worker):
    start_worker(wait=False)
    start_worker()
    with KafkaProducer(bootstrap_servers=settings.broker) as producer:
        for event in stretch(0):
            key, value = event["graph"].encode(), json.dumps(event).encode()
            producer.send(settings.topic("edges"), value, key)
    wait_until_processed(settings)
    # With the murmur2 partitioner, each record lands in its home and none is forwarded.
    assert bounds(settings, "routed") == [(0, 0)] * 4

    produce(settings, map(keyed, stretch(10)), partitioner="consistent_random")  # CRC-32
    unkeyed = [{"value": json.dumps(event)} for event in stretch(20)]
    produce(settings, unkeyed, **{"sticky.partitioning.linger.ms": 0})
    wait_until_processed(settings)
    assert sum(end for _, end in bounds(settings, "routed")) > 120
    assert_whole_paths(settings, 30)
    published = {(m.partition(), m.offset()): m.value() for m in read_messages(settings, "edges")}
    for record in read_records(settings, "changes"):
        assert json.loads(published[*record["source"].values()])["graph"] == record["graph"]


@pytest.mark.parametrize("grown", [["edges"], TOPIC_ROLES], ids=["edges", "all"])
def test_added_partitions_lose_nothing_and_split_no_graph(settings, start_worker, operator, grown):
    start_worker()
    produce(settings, map(keyed, stretch(0)))
    for role in grown:
        operator.grow(role, 7)
    produce(settings, map(keyed, stretch(10)))
    assert all(end > 0 for _, end in bounds(settings, "edges")[4:6])
    wait_until_processed(settings)
    # A worker that starts now still uses the original four homes.
    assert set(start_worker().recoveries()) < {0, 1, 2, 3}
    produce(settings, [{"partition": n, "value": "spoiled"} for n in range(7)])
    produce(settings, map(keyed, stretch(20)))
    wait_until_processed(settings)
    assert_whole_paths(settings, 30)
    rejected = [record["source"]["partition"] for record in read_records(settings, "rejects")]
    assert sorted(rejected) == list(range(7))


def test_aborted_input_is_never_applied(settings, start_worker):
    start_worker(partitions=1, fetch_bytes=1024)
    options = {"bootstrap.servers": settings.broker, "retry.backoff.ms": 10}
    writers = [Producer(options | {"transactional.id": f"{settings.prefix}-{n}"}) for n in "ab"]
    for writer in writers:
        writer.list_topics(settings.topic("edges"), timeout=30)
        writer.init_transactions(30)
    kept = []
    for turn in range(6):
        for writer in writers:
            writer.begin_transaction()
        for part in range(4):  # the two transactions interleave
            vertices = [f"{turn}-{part}-{n}" for n in range(10)]
            for vertex in vertices:
                event = {"graph": "g", "op": "add_vertex", "vertex": vertex}
                writers[part % 2].produce(settings.topic("edges"), **keyed(event))
            writers[part % 2].flush(30)
            kept += vertices if part % 2 == turn % 2 else []
        writers[turn % 2].commit_transaction(30)
        writers[1 - turn % 2].abort_transaction(30)
    wait_until_processed(settings)
    assert [r["changes"][0]["vertex"] for r in read_records(settings, "changes")] == kept


def test_a_header_whose_name_is_not_utf8_does_no_harm(settings, start_worker):
    class Latin1(str):
        def encode(self, *_):
            return b"caf\xe9"

    start_worker(partitions=1)
    value = json.dumps(insert(1, 2)).encode()
    with KafkaProducer(bootstrap_servers=settings.broker) as producer:
        producer.send(settings.topic("edges"), value, headers=[(Latin1("cafe"), b"")]).get(30)
    wait_until_processed(settings)
    assert len(read_records(settings, "changes")) == 1


def test_what_outgrows_a_kafka_record_gets_through(settings, start_worker, operator):
    """Each of these is made too large for one Kafka record of the default size.

    They are a list of changes, a reject's cycle, a forwarded record, and a graph's journal and
    snapshot.
    """
    operator.create("edges", 2, max_message_bytes=2**23)
    worker = start_worker(snapshot_min_bytes=1000)
    names = [f"{n:0100}" for n in range(15_001)]
    path = [("insert", u, v) for u, v in itertools.pairwise(names)]
    events = [create("bipartite"), batch(path), insert(names[0], names[-1])]
    values = [*map(json.dumps, events), json.dumps(insert("x" * 2_000_000, "y"))]
    away = 1 - (murmur2(b"g") & 0x7FFFFFFF) % 2
    records = [{"key": "g", "value": value, "partition": away} for value in values]
    produce(settings, records, **{"message.max.bytes": 2**23})
    wait_until_processed(settings)

    parts = read_records(settings, "changes")
    assert [part.get("more", False) for part in parts] == [True] * (len(parts) - 1) + [False]
    assert len(parts) > 2
    assert sorted(change["vertex"] for part in parts for change in part["changes"]) == names
    assert [r["reason"] for r in read_records(settings, "rejects")] == ["odd_cycle", "limit"]
    eventually(lambda: bounds(settings, "state")[1 - away][0] > 2, "a snapshot")
    worker.terminate()
    assert worker.exit_status() == 0
    assert "coloring_edges 15000.0" in start_worker().get("/metrics")


def peak_bytes(worker):
    status = Path(f"/proc/{worker.pid}/status").read_text()
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1]) * 1024


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_a_backlog_stays_in_kafka_and_out_of_memory(settings, start_worker):
    ensure_topics(settings)
    padded = json.dumps(insert(1, 2) | {"padding": "x" * 20_000})
    backlog = 12_000 * len(padded)
    produce(settings, ({"value": padded, "partition": n % 4} for n in range(12_000)))
    idle = start_worker(wait=False, prefix=f"{settings.prefix}-idle")
    busy = start_worker(fetch_bytes=2**20)
    wait_until_processed(settings)
    assert peak_bytes(busy) - peak_bytes(idle.wait_until_ready()) < backlog / 3
