"""What the commands do to a deployment, and what they refuse to do."""

import json

import pytest
from confluent_kafka import Producer
from msgspec.structs import replace

from pipeline import Client
from pipeline.kafka.topics import ensure_topics
from tests.pipeline.backups.commands import dyncolor, kill_at, subscribed_colors
from tests.pipeline.backups.test_file import FIXTURE
from tests.support.driver import batch, create, delete, insert
from tests.support.topics import (
    Operator,
    bounds,
    color_table,
    keyed,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually


def apply(settings, *events):
    produce(settings, map(keyed, events))
    wait_until_processed(settings)


def test_a_graph_is_copied_and_rolled_back_under_a_running_worker(settings, start_worker, file):
    settings = replace(settings, colors_topic=f"{settings.prefix}.colors", partitions=2)
    worker = start_worker(colors_topic=settings.colors_topic, partitions=2)
    apply(settings, insert("a", "b"), batch([("pin", "a", 7)]), insert("x", "y", "h"))
    then = subscribed_colors(settings)
    assert "wrote 1 graph " in dyncolor(settings, "backup", file, "--graph", "g")
    assert "has no graph 'h'" in dyncolor(settings, "restore", file, "--graph", "h", status=1)
    apply(settings, insert("b", "c"))

    refusal = dyncolor(settings, "restore", file, status=1)
    assert "has the graph 'g' already" in refusal
    assert len(worker.recoveries()) == 2
    dyncolor(settings, "restore", file, "--graph", "g", "--as", "copy")
    dyncolor(settings, "restore", file, "--replace")

    expected = then | {"copy": then["g"]}
    eventually(lambda: subscribed_colors(settings) == expected, "subscribers to be told")
    rows = {(graph, v): color for graph in expected for v, color in expected[graph].items()}
    eventually(lambda: color_table(settings) == rows, "the table of colors to be corrected")
    with Client(settings) as client:
        assert client.apply("copy", [("insert", "a", "d")]).revision == 3
        # The graph had revision 3 when it was rolled back, and the backup has revision 2.
        assert client.preview("g", []).revision == 4
    for graph in ("g", "copy"):
        dyncolor(settings, "verify", graph)
    assert [one for one in read_records(settings, "changes") if one["graph"] == "h"][1:] == []


def test_a_damaged_file_changes_nothing(settings, operator, file):
    file.write_bytes(FIXTURE.read_bytes()[:-1])
    assert "cut short" in dyncolor(settings, "restore", file, status=1)
    assert not operator.describe("state")


def test_a_killed_restore_changes_nothing_and_may_be_run_again(settings, start_worker):
    worker = start_worker(partitions=2)
    kill_at("before EndTxn", settings, "restore", FIXTURE)
    produce(settings, [keyed(insert("a", "b", "later"))])
    eventually(lambda: "starting over" in worker.log, "the lane to wait for the restore")
    assert read_messages(settings, "changes") == []
    dyncolor(settings, "restore", FIXTURE)
    wait_until_processed(settings)
    eventually(lambda: {"later", "exams"} <= subscribed_colors(settings).keys(), "the graphs")
    assert worker.poll() is None


def test_lost_state_replaces_no_backup_and_hides_behind_no_copy(
    settings, start_worker, operator, file
):
    worker = start_worker(partitions=1)
    apply(settings, insert("a", "b"))
    worker.stop(grace=10)
    assert "has no graph 'h'" in dyncolor(settings, "backup", file, "--graph", "h", status=1)
    dyncolor(settings, "backup", file)
    good = file.read_bytes()
    operator.delete("state")
    assert "state is missing or hidden" in dyncolor(settings, "backup", file, status=1)
    ensure_topics(settings)
    assert "is empty, but" in dyncolor(settings, "backup", file, status=1)
    assert [(one, one.read_bytes()) for one in file.parent.iterdir()] == [(file, good)]
    assert "is empty, but" in dyncolor(settings, "restore", file, "--graph", "g", status=1)


@pytest.mark.parametrize("harm", ["forged", pytest.param("expired", marks=pytest.mark.slow)])
def test_a_graph_that_the_replay_cannot_vouch_for_is_announced_anew(
    settings, start_worker, operator, file, harm
):
    worker = start_worker(partitions=1)
    apply(settings, insert("a", "b"), insert("a", "b", "h"))
    dyncolor(settings, "backup", file)
    apply(settings, insert("b", "c"), insert("b", "c", "h"))
    worker.stop(grace=10)
    before = subscribed_colors(settings)
    if harm == "forged":  # as if a race between partitions had gone the other way
        change = {"vertex": "c", "color": 9, "previous": before["g"]["c"]}
        other = {"graph": "g", "seq": 3, "source": {"partition": 0, "offset": 2}}
        producer = Producer({"bootstrap.servers": settings.broker})
        producer.produce(settings.topic("changes"), json.dumps(other | {"changes": [change]}), "g")
        assert producer.flush(30) == 0
    else:
        operator.trim("changes", 0, bounds(settings, "changes")[0][1])
    operator.delete("state")
    said = dyncolor(settings, "restore", file)
    assert f"announce {'1 graph' if harm == 'forged' else '2 graphs'} anew" in said
    start_worker()
    assert subscribed_colors(settings) == before


@pytest.mark.slow
def test_input_that_expired_since_the_backup_is_a_loss(settings, start_worker, operator, file):
    worker = start_worker(partitions=1)
    apply(settings, create("sparse"), insert("a", "b"))
    dyncolor(settings, "backup", file)
    apply(settings, delete("a", "b"), insert("c", "d"))
    worker.stop(grace=10)
    operator.trim("edges", 0, 3)
    operator.delete("state")
    assert "offsets 2 to 2 were deleted" in dyncolor(settings, "restore", file, status=1)
    dyncolor(settings, "restore", file, "--accept-data-loss")
    start_worker()
    assert subscribed_colors(settings)["g"].keys() == set("abcd")


@pytest.mark.slow
def test_a_table_s_rows_go_to_the_homes_of_their_partitions(settings, start_worker, file):
    table = {"input_format": "debezium", "input_fields": {"graph": "site"}}
    source = replace(settings, partitions=2, **table)
    target = replace(source, prefix=f"{settings.prefix}-copy", partitions=3)
    for deployment in (source, target):
        Operator(deployment).create("edges", 4)

    def row(key, value):
        return {"key": json.dumps({"id": key}), "value": value and json.dumps(value)}

    start_worker(partitions=2, **table)
    after = [{"site": f"s{key % 3}", "u": "hub", "v": key // 6} for key in range(24)]
    produce(source, [row(key, {"op": "c", "after": one}) for key, one in enumerate(after)])
    wait_until_processed(source)
    dyncolor(source, "backup", file)
    assert "go with its rows" in dyncolor(source, "restore", file, "--replace", status=1)
    dyncolor(target, "restore", file)
    worker = start_worker(prefix=target.prefix, **table)

    def edges_after_deleting(keys):
        produce(target, [row(key, None) for key in keys])
        wait_until_processed(target)
        return [len(json.loads(worker.get(f"/graphs/s{n}/edges"))["edges"]) for n in range(3)]

    # Two rows name each edge.
    assert edges_after_deleting(key for key in range(24) if key % 6 < 3) == [4, 4, 4]
    dyncolor(target, "backup", file)
    assert edges_after_deleting([3, 4, 5]) == [3, 3, 3]
    worker.stop(grace=10)
    Operator(target).delete("state")
    dyncolor(target, "restore", file)
    worker = start_worker(prefix=target.prefix, **table)
    assert edges_after_deleting(key for key in range(24) if key % 6 >= 3) == [0, 0, 0]
