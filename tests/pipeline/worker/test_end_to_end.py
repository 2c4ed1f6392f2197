"""Edges go into real Kafka and color changes come out. The checks share no code with `coloring`."""

import itertools
import json
import subprocess
import sys
import time
from collections import defaultdict

import pytest
from prometheus_client.parser import text_string_to_metric_families

from pipeline import Client
from tests.support.load import Load
from tests.support.ports import free_port
from tests.support.real_graphs import real_graph
from tests.support.topics import keyed, produce, read_messages, read_records, wait_until_processed
from tests.support.workers import environment_for, eventually

WEEK = 7 * 24 * 3600


def judge(events, records):
    """Check one graph's change records against its events, each of which updates one edge.

    `events` maps input offsets to updates. Returns the number of recolorings.
    """
    neighbors, colors, highest_degree, recolorings = defaultdict(set), {}, 0, 0
    assert [record.seq for record in records] == list(range(1, len(records) + 1))
    by_offset = {record.source.offset: record.changes for record in records}
    assert len(by_offset) == len(records)
    for offset, (op, u, v) in events.items():
        if op == "insert":
            neighbors[u].add(v)
            neighbors[v].add(u)
        else:
            neighbors[u].remove(v)
            neighbors[v].remove(u)
        highest_degree = max(highest_degree, len(neighbors[u]), len(neighbors[v]))
        changes = by_offset.pop(offset, [])
        for change in changes:
            assert change.previous == colors.get(change.vertex)
            assert 1 <= change.color <= highest_degree + 1
            colors[change.vertex] = change.color
        recolored = sum(change.color != (change.previous or 1) for change in changes)
        assert recolored <= 1
        recolorings += recolored
        for vertex in {u, v, *(change.vertex for change in changes)}:
            assert all(colors[vertex] != colors[other] for other in neighbors[vertex])
    assert not by_offset
    return recolorings


def single_update(message):
    event = json.loads(message.value())
    (update,) = event.get("updates") or [(event["op"], event["u"], event["v"])]
    return update


def test_college_messages_stay_properly_colored_under_a_window(settings, start_worker):
    path = real_graph("temporal/CollegeMsg.txt.gz")
    worker = start_worker()
    flags = ["--graph", "college", "--window", str(WEEK), "--batch", "1", "--wait"]
    command = [sys.executable, "-m", "pipeline", "publish", str(path), *flags]
    subprocess.run(command, env=environment_for(settings), check=True)

    events = {m.offset(): single_update(m) for m in read_messages(settings, "edges")}
    with Client(settings) as client:
        records = list(client.subscribe("college", from_beginning=True, timeout=2))
    assert len({frozenset(ends) for _, *ends in events.values()}) == 13_838
    assert sum(op == "delete" for op, *_ in events.values()) > 13_000
    assert judge(events, records) > 1899 / 2
    assert 'mode="compiled"' in worker.get("/metrics")


def samples(worker):
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in text_string_to_metric_families(worker.get("/metrics"))
        for sample in family.samples
    }


def test_bad_records_are_rejected_counted_and_not_counted_again(settings, start_worker):
    worker = start_worker(partitions=1)
    edge = {"graph": 'a "b"\n', "op": "insert", "u": 1, "v": 2}
    trace = [("traceparent", b"00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01")]
    bad = [b"not json", b"[]", b"", None, json.dumps(edge | {"u": []}), json.dumps(edge | {"u": 2})]
    produce(
        settings,
        [
            keyed(edge) | {"headers": trace},
            *({"key": "k", "value": value} for value in bad),
            keyed(edge),
            keyed(edge | {"u": 3}),
        ],
    )
    wait_until_processed(settings)

    rejects = [(r["source"]["offset"], r["reason"]) for r in read_records(settings, "rejects")]
    assert rejects == [*((offset, "malformed") for offset in range(1, 6)), (6, "self_loop")]
    first, second = read_messages(settings, "changes")
    assert (first.key(), first.headers(), second.headers()) == (b'a "b"\n', trace, None)
    expected = {
        ("coloring_updates_total", "general", "insert", "applied"): 2,
        ("coloring_updates_total", "general", "insert", "ignored"): 1,
        ("coloring_updates_total", "general", "insert", "rejected"): 1,
        ("coloring_recolorings_total", "general", "stored"): 1,
        ("coloring_recolorings_per_update_count", "general"): 4,
        ("coloring_update_seconds_count", "general"): 1,
        ("coloring_event_latency_seconds_count",): 9,
        ("coloring_rejects_total", "malformed"): 5,
        ("coloring_lag_records", "0", settings.topic("edges")): 0,
        ("coloring_graph_edges", 'a "b"\n'): 2,
    }
    assert {name: samples(worker).get(name) for name in expected} == expected

    worker.terminate()
    assert worker.wait(30) == 0
    restarted = samples(start_worker())
    assert restarted["coloring_edges",] == 2
    assert restarted["coloring_updates_total", "general", "insert", "applied"] == 0


def test_updates_that_change_no_color_share_transactions(settings, start_worker):
    start_worker(partitions=1)
    repeated = itertools.repeat(keyed({"graph": "g", "op": "insert", "u": 1, "v": 2}))
    started = time.monotonic()
    with Load(settings, repeated, per_second=50) as load:
        eventually(lambda: load.sent >= 100, "a hundred records, each sent alone")
    wait_until_processed(settings)
    tenths = (time.monotonic() - started) / 0.1

    # Updates that change no color are committed at most once every tenth of a second, and less
    # often on a slow machine. The extra entries allow for the log's first entry and the one change.
    assert len(read_messages(settings, "state")) <= tenths + 3
    assert len(read_messages(settings, "changes")) == 1


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"broker": f"127.0.0.1:{free_port()}"}, "connection refused"),
        ({"algorithm": "fastest"}, "fastest"),
        ({"replication_factor": 3}, "replication_factor"),
    ],
)
def test_a_worker_that_cannot_start_says_why_in_one_line(start_worker, overrides, cause):
    worker = start_worker(wait=False, connect_timeout=5, **overrides)
    assert worker.wait(30) == 1
    (line,) = worker.log.splitlines()
    assert cause in line


def test_a_taken_port_is_named(broker, start_worker):
    worker = start_worker(wait=False, http_port=int(broker.address.rpartition(":")[2]))
    assert worker.wait(30) == 1
    (line,) = worker.log.splitlines()
    assert "--http-port" in line
