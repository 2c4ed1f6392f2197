"""`dyncolor resize`, while publishers, subscribers and workers run."""

import json
from itertools import islice
from pathlib import Path

import pytest
from msgspec.structs import replace

from pipeline import Client
from pipeline.kafka.topics import ensure_topics
from tests.pipeline.backups.commands import dyncolor, kill_at, subscribed_colors
from tests.support.load import assert_as_if_undisturbed, mixed_records, wait_for_progress
from tests.support.topics import (
    bounds,
    color_table,
    committed_offsets,
    produce,
    read_messages,
    wait_until_processed,
)
from tests.support.workers import eventually

GRAPHS = [f"graph-{number}" for number in range(12)]


def homes_served(*workers):
    return sum(worker.get("/metrics").count("_state_bytes{") for worker in workers)


def test_the_output_is_that_of_an_undisturbed_run(settings, load, start_restless, tmp_path):
    workers = start_restless(), start_restless()
    with load:
        wait_for_progress(settings)
        kill_at("before EndTxn", settings, "resize", 8)
        assert "from 4 homes over 8" in dyncolor(settings, "resize", 8)
        wait_for_progress(settings)
        assert "from 8 homes over 24" in dyncolor(settings, "resize", 24)
        wait_for_progress(settings)
    assert_as_if_undisturbed(settings, tmp_path)
    eventually(lambda: [homes_served(one) for one in workers] == [12, 12], "an even share")
    assert [len(bounds(settings, role)) for role in ("edges", "changes")] == [4, 4]
    assert "24 homes already" in dyncolor(settings, "resize", 24)


def test_forwarded_records_that_wait_are_not_overtaken(settings, start_restless, tmp_path):
    """The worker forwards, but is held up before it applies anything of the routed topic."""
    records = mixed_records(seed=5)
    worker = start_restless(launcher=("-m", "tests.pipeline.backups.deaf"))
    produce(settings, islice(records, 1500))
    eventually(lambda: sum(committed_offsets(settings, "edges")) == 1500, "all to be forwarded")
    worker.stop(grace=0)
    assert len(read_messages(settings, "routed")) > 500
    assert sum(committed_offsets(settings, "routed")) == 0
    produce(settings, islice(records, 1500))
    dyncolor(settings, "resize", 12)
    start_restless()
    assert_as_if_undisturbed(settings, tmp_path)


def test_running_clients_go_on(settings, start_worker, operator):
    settings = replace(settings, colors_topic=f"{settings.prefix}.colors")
    worker = start_worker(colors_topic=settings.colors_topic)
    operator.grow("edges", 16)
    with Client(settings) as client, Client(settings) as later:
        subscriptions = [client.subscribe(graph=graph, timeout=0.2) for graph in GRAPHS[:3]]
        followed = [client.follow(graph) for graph in GRAPHS[:3]]
        before = [client.apply(graph, [("insert", 1, 2)]) for graph in GRAPHS]
        dyncolor(settings, "resize", 16)
        after = [client.apply(graph, [("add_vertex", 3)]) for graph in GRAPHS]
        last = [later.apply(graph, [("remove_vertex", 3), ("add_vertex", 4)]) for graph in GRAPHS]
        for replies in zip(before, after, last, strict=True):
            assert [reply.revision for reply in replies] == [1, 2, 3]
            assert len({reply.source.partition for reply in replies}) == 1
        expected = {"1": 1, "2": 2, "4": 1}
        for subscription, colors in zip(subscriptions, followed, strict=True):
            assert [record.seq for record in subscription] == [1, 2, 3]
            colors.catch_up()
            assert colors.copy() == expected
        for graph in GRAPHS:
            with later.follow(graph) as colors:
                later.publish(graph, [("add_vertex", 5)])
                later.wait()
                colors.catch_up()
                assert colors.copy() == expected | {"5": 1}
    assert homes_served(worker) == 16
    assert color_table(settings) == {
        (graph, vertex): color
        for graph, colors in subscribed_colors(settings).items()
        for vertex, color in colors.items()
    }


@pytest.mark.slow
def test_a_resized_prefix_is_backed_up_and_restored(
    settings, load, start_restless, operator, file, tmp_path
):
    worker = start_restless()
    with load:
        wait_for_progress(settings)
        dyncolor(settings, "backup", older := file.with_suffix(".older"))
        dyncolor(settings, "resize", 8)
        wait_for_progress(settings)
        dyncolor(settings, "backup", file)
        for backup in (file, older):
            wait_for_progress(settings)
            worker.stop(grace=0)
            operator.delete("state")
            assert "anew" not in dyncolor(settings, "restore", backup)
            worker = start_restless()
        wait_for_progress(settings)
    assert_as_if_undisturbed(settings, tmp_path)
    assert homes_served(worker) == 8


@pytest.mark.slow
def test_each_home_announces_only_its_own_graphs_after_a_loss(settings, start_worker, operator):
    worker = start_worker()
    dyncolor(settings, "resize", 8)
    with Client(settings) as client:
        for graph in GRAPHS:
            client.apply(graph, [("insert", 1, 2)])
        worker.stop(grace=10)
        operator.delete("state")
        refusing = start_worker(wait=False)
        assert refusing.exit_status() == 1
        assert "run `dyncolor restore`" in refusing.log
        start_worker(accept_data_loss=True)
        client.apply(GRAPHS[0], [("add_vertex", 3)])
    assert subscribed_colors(settings) == {GRAPHS[0]: {"3": 1}}
    drops = [json.loads(one.value()).get("dropped") for one in read_messages(settings, "changes")]
    assert drops.count(True) == len(GRAPHS)


@pytest.mark.slow
def test_an_abandoned_resize_holds_up_no_client(settings, start_worker):
    worker = start_worker()
    kill_at("before EndTxn", settings, "resize", 16)
    assert "4 homes already" in dyncolor(settings, "resize", 4)
    with Client(settings) as client:
        client.publish("g", [("insert", 1, 2)])
        client.wait(30)
    wait_until_processed(settings)
    worker.stop(grace=10)
    assert homes_served(start_worker()) == 4


def test_what_cannot_be_done_is_refused(settings, operator):
    assert "is missing or hidden" in dyncolor(settings, "resize", 8, status=1)
    ensure_topics(settings)
    assert "only to a multiple, such as 8" in dyncolor(settings, "resize", 6, status=1)
    assert "only to a multiple, such as 4" in dyncolor(settings, "resize", 2, status=1)
    assert "start a worker" in dyncolor(settings, "resize", 8, status=1)
    assert len(operator.describe("state")) == 4


def test_a_routed_topic_that_would_reject_large_records_is_refused(settings, start_worker):
    start_worker()
    larger = replace(settings, max_event_bytes=2 * settings.max_event_bytes)
    assert "too little to forward" in dyncolor(larger, "resize", 8, status=1)
    assert len(bounds(settings, "state")) == 4


@pytest.mark.slow
def test_a_backup_fills_a_prefix_that_was_resized_while_empty(settings, start_worker):
    start_worker()
    dyncolor(settings, "resize", 8)
    dyncolor(settings, "restore", Path(__file__).with_name("format-1.backup"))
    eventually(lambda: "exams" in subscribed_colors(settings), "the graphs to be announced")


def test_a_table_s_rows_move_with_their_partitions_and_graphs(settings, start_worker, operator):
    table = {"input_format": "debezium", "input_fields": {"graph": "site"}, "partitions": 2}
    settings = replace(settings, **table)
    operator.create("edges", 4)
    worker = start_worker(**table)

    def edges_after(rows):
        """`rows` has each row's new columns by its key, or None for a tombstone."""
        values = {key: row and json.dumps({"op": "u", "after": row}) for key, row in rows.items()}
        produce(settings, [{"key": json.dumps({"id": k}), "value": v} for k, v in values.items()])
        wait_until_processed(settings)
        return [len(json.loads(worker.get(f"/graphs/s{n}/edges"))["edges"]) for n in range(6)]

    # The rows with the keys k and k + 6 name the same edge.
    rows = {key: {"site": f"s{key % 6}", "u": "hub", "v": key // 12} for key in range(48)}
    assert edges_after(rows) == [4] * 6
    dyncolor(settings, "resize", 8)
    assert edges_after({key: None for key in rows if key % 12 < 6}) == [4] * 6
    assert edges_after({6: rows[7] | {"v": "moved"}}) == [3, 5, 4, 4, 4, 4]
    assert homes_served(worker) == 8
    worker.stop(grace=10)
    worker = start_worker(**table)
    assert edges_after({key: None for key in rows if key % 12 >= 6}) == [0] * 6
