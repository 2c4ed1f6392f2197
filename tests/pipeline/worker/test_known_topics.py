"""A home's state records which topics it was built with.

A different input topic is refused. A different output topic has the colorings republished to it.
"""

import json

import pytest
from click.testing import CliRunner
from confluent_kafka import Producer
from msgspec.structs import replace

from pipeline import Client
from pipeline.cli import main
from tests.support.driver import batch, drop, insert
from tests.support.topics import (
    Operator,
    color_table,
    keyed,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)
from tests.support.workers import environment_for


@pytest.fixture
def settings(settings):
    return replace(settings, partitions=1, colors_topic=f"{settings.prefix}.colors")


def publish(settings, *events):
    for event in events:
        produce(settings, [keyed(event)])
        wait_until_processed(settings, timeout=30)


def stop(worker):
    worker.terminate()
    assert worker.exit_status() == 0


def held(worker):
    graphs = [one["graph"] for one in json.loads(worker.get("/graphs"))["graphs"]]
    colors = {one: json.loads(worker.get(f"/graphs/{one}/colors"))["colors"] for one in graphs}
    return {(graph, v): color for graph in graphs for v, color in colors[graph].items()}


def told(records):
    """The colors that a subscriber holds after applying the records as docs/records.md says."""
    colors, seqs = {}, {}
    for record in records:
        graph = record["graph"]
        assert record["seq"] == seqs.get(graph, 0) + 1
        seqs[graph] = 0 if "dropped" in record else record["seq"]
        colors |= {(graph, one["vertex"]): one["color"] for one in record["changes"]}
        colors = {key: c for key, c in colors.items() if c and (seqs[graph] or key[0] != graph)}
    return colors


def verify(settings, graph="g"):
    return CliRunner().invoke(main, ["verify", graph], env=environment_for(settings))


@pytest.mark.parametrize("is_renamed", [True, False], ids=["renamed", "recreated"])
def test_offsets_are_never_used_on_another_topic(settings, start_worker, is_renamed):
    worker = start_worker()
    publish(settings, insert("a", "b"))
    stop(worker)
    other = replace(settings, edges_topic=f"{settings.prefix}.other" * is_renamed)
    if not is_renamed:
        Operator(other).delete("edges")
    Operator(other).create("edges", 1)
    produce(other, [keyed(insert(*edge)) for edge in ("cd", "ef", "gh")])

    refusing = start_worker(wait=False, edges_topic=other.edges_topic)
    assert refusing.exit_status(20) == 1
    cause = "set edges_topic back, or choose another prefix" if is_renamed else "created again"
    assert cause in refusing.log.splitlines()[-1]
    stop(start_worker(edges_topic=other.edges_topic, accept_data_loss=True))
    worker = start_worker(edges_topic=other.edges_topic)
    wait_until_processed(other)
    assert sorted(vertex for _, vertex in held(worker)) == list("abcdefgh")


def test_a_second_deployment_under_one_prefix_is_refused_and_disturbs_nothing(
    settings, start_worker
):
    first = start_worker(partitions=2)
    second = start_worker(wait=False, edges_topic=f"{settings.prefix}.other", session_timeout=1)
    assert second.exit_status(30) == 1
    assert "a prefix and output topics of its own" in second.log.splitlines()[-1]
    publish(settings, insert("a", "b"))
    assert sorted(first.recoveries()) == [0, 1]


def test_a_recreated_changes_topic_gets_every_graph_anew(settings, start_worker, operator):
    small = {"max_record_bytes": 65_536}
    worker = start_worker(**small)
    publish(settings, batch(("insert", n, n + 1) for n in range(3000)), insert(1, 2, "other"))
    stop(worker)
    before = read_records(settings, "changes")
    operator.delete("changes")
    stop(start_worker(**small))
    worker = start_worker(**small)
    publish(settings, insert(0, 2))
    after = read_records(settings, "changes")
    assert told(before + after) == held(worker)
    assert [record["graph"] for record in after if "dropped" in record] == ["g", "other"]
    assert sum("more" not in record for record in after) == 3
    assert verify(settings).exit_code == 0


def lose_all_state(operator):
    operator.delete("state")


def lose_last_entries(operator):
    values = [message.value() for message in read_messages(operator.settings, "state")]
    operator.delete("state")
    operator.create("state", 1, retention_ms=-1)
    producer = Producer({"bootstrap.servers": operator.settings.broker})
    for value in values[:-3]:
        producer.produce(operator.settings.topic("state"), value)
    assert producer.flush(30) == 0


@pytest.mark.parametrize("harm", [lose_all_state, lose_last_entries])
def test_after_an_accepted_loss_both_outputs_give_the_coloring(
    settings, start_worker, operator, harm
):
    worker = start_worker()
    publish(settings, insert("a", "b"), insert(1, 2, "dropped"))
    publish(settings, insert("b", "c"), insert(1, 2, "young"), drop("dropped"))
    stop(worker)
    harm(operator)
    with Client(settings) as client:
        changes = client.subscribe("g", from_beginning=True, timeout=0)
        stop(start_worker(accept_data_loss=True))
        worker = start_worker()
        publish(settings, insert("a", "d"))
        assert [record.seq for record in changes][:4] == [1, 2, 3, 1]
    assert told(read_records(settings, "changes")) == color_table(settings) == held(worker)
    assert verify(settings).exit_code == 0


@pytest.mark.parametrize("is_deleted", [True, False], ids=["deleted", "off for a while"])
def test_the_colors_topic_comes_to_equal_the_coloring(settings, start_worker, operator, is_deleted):
    worker = start_worker(partitions=2)
    publish(settings, *[batch([("insert", 1, 2), ("insert", 3, 4)], graph) for graph in "ghijk"])
    stop(worker)
    if is_deleted:
        operator.delete("colors")
    else:
        worker = start_worker(colors_topic="")
        publish(settings, batch([("remove_vertex", 2), ("insert", 1, 3)]), drop("h"))
        stop(worker)
    worker = start_worker()
    assert color_table(settings) == held(worker) != {}


def test_a_vertex_keeps_its_partition_when_the_colors_topic_grows(settings, start_worker, operator):
    worker = start_worker()
    publish(settings, batch(("add_vertex", n) for n in range(20)))
    stop(worker)
    operator.grow("colors", 4)
    start_worker()
    publish(settings, drop())
    assert {message.partition() for message in read_messages(settings, "colors")} == {0}


@pytest.mark.parametrize(("vertex", "color"), [("a", 7), ("b", None), ("stale", 1)])
def test_verify_finds_a_wrong_row(settings, start_worker, vertex, color):
    start_worker()
    publish(settings, insert("a", "b"))
    assert "table: ok (rows 2)" in verify(settings).output
    key = {"graph": "g", "vertex": vertex}
    producer = Producer({"bootstrap.servers": settings.broker})
    value = color and json.dumps(key | {"color": color})
    producer.produce(settings.colors_topic, value, json.dumps(key))
    assert producer.flush(30) == 0
    result = verify(replace(settings, colors_topic=""))  # the worker names the topic
    assert (result.exit_code, f"{vertex!r} has color" in result.output) == (1, True)
