import gzip
import json

import networkx
import pytest
from click.testing import CliRunner

from pipeline import Client
from pipeline.cli import main
from pipeline.kafka.topics import ensure_topics
from tests.support.load import assert_as_if_undisturbed
from tests.support.real_graphs import real_graph
from tests.support.topics import committed_offsets, keyed, produce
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


@pytest.mark.slow
def test_college_messages_under_a_ttl_are_its_window_through_kills(
    settings, start_worker, tmp_path
):
    path = real_graph("temporal/CollegeMsg.txt.gz")
    rows = [line.split() for line in gzip.decompress(path.read_bytes()).decode().splitlines()]
    events = [{"op": "create", "options": {"ttl": WEEK, "clock": "event"}}, {"op": "explode"}]
    events += [{"op": "insert", "u": u, "v": v, "time": int(time)} for u, v, time in rows]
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
