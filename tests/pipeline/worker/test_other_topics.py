"""Input topics that the workers do not own, and the colors topic."""

import json

import pytest
from kafka.partitioner.default import murmur2
from msgspec.structs import replace

from pipeline import Client, SettingsError
from tests.support.topics import (
    Operator,
    color_table,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)

ROWS = {"input_format": "rows", "input_graph": "all", "input_fields": {"u": "a", "v": "b"}}


def rows(*edges):
    return [{"key": u + v, "value": json.dumps({"a": u, "b": v}), "partition": 0} for u, v in edges]


@pytest.mark.parametrize(
    ("choice", "vertices"), [("", "cdxy"), ("oldest", "cdxy"), ("newest", "xy")]
)
def test_a_first_start_on_an_old_topic(settings, operator, start_worker, choice, vertices):
    operator.create("edges", 3, cleanup_policy="compact,delete")
    produce(settings, rows("ab", "cd"))
    operator.trim("edges", 0, 1)
    start_worker(input_start=choice, **ROWS)
    produce(settings, rows("xy"))
    wait_until_processed(settings)
    changes = [one for record in read_records(settings, "changes") for one in record["changes"]]
    assert "".join(sorted(change["vertex"] for change in changes)) == vertices


def test_our_own_old_topic_needs_the_choice(settings, operator, start_worker):
    operator.create("edges", 1)
    produce(settings, rows("ab", "cd"))
    operator.trim("edges", 0, 1)
    worker = start_worker(wait=False)
    assert (worker.exit_status(), 'set input_start to "oldest"' in worker.log) == (1, True)
    start_worker(input_start="oldest")


def test_mapped_input_is_neither_created_nor_written_to(settings, operator, start_worker):
    worker = start_worker(wait=False, **ROWS)
    assert (worker.exit_status(), "start what writes it" in worker.log) == (1, True)
    assert not operator.describe("edges")
    with (
        Client(replace(settings, **ROWS)) as client,
        pytest.raises(SettingsError, match="only read"),
    ):
        client.insert("g", "a", "b")


def test_the_colors_topic_is_filled_once_and_then_kept_up(settings, start_worker):
    tabled = replace(settings, colors_topic=f"{settings.prefix}.colors")

    def held():
        client.wait()
        graphs = [one["graph"] for one in json.loads(worker.get("/graphs"))["graphs"]]
        colors = {one: json.loads(worker.get(f"/graphs/{one}/colors"))["colors"] for one in graphs}
        return {(graph, v): color for graph in graphs for v, color in colors[graph].items()}

    worker = start_worker()
    with Client(settings) as client:
        for graph in ("one", "two"):
            client.publish(graph, [("insert", "a", 'b"é'), ("insert", "a", "c")])
        before = held()
        for _ in range(2):
            worker.stop(grace=10)
            worker = start_worker(colors_topic=tabled.colors_topic)
        assert color_table(tabled) == before
        assert len(read_messages(tabled, "colors")) == len(before) == 6

        client.publish("one", [("insert", 'b"é', "c"), ("remove_vertex", "a")])
        client.drop("two")
        assert held() == color_table(tabled) != {}
    partitions = len(Operator(tabled).describe("colors"))
    for message in read_messages(tabled, "colors"):
        assert message.partition() == (murmur2(message.key()) & 0x7FFFFFFF) % partitions


def test_the_colors_topic_keeps_to_one_format(settings, start_worker):
    tabled = replace(settings, colors_topic=f"{settings.prefix}.colors", partitions=1)
    table = {"colors_topic": tabled.colors_topic, "partitions": 1}
    worker = start_worker(colors_format="connect", **table)
    with Client(tabled) as client:
        client.add_vertex("g", "a")
        client.wait()
    worker.stop(grace=10)
    worker = start_worker(wait=False, **table)
    assert (worker.exit_status(), "rows in another colors_format" in worker.log) == (1, True)
    (message,) = read_messages(tabled, "colors")
    assert json.loads(message.value())["payload"] == {"graph": "g", "vertex": "a", "color": 1}
