"""The state that each earlier release wrote loads in full, and old workers cannot damage it."""

import json
import time

import pytest
from msgspec.structs import replace

from pipeline import Client
from tests.support.driver import create, insert
from tests.support.load import RESTLESS_SETTINGS, Load, mixed_records
from tests.support.released import RELEASES, released_python
from tests.support.topics import (
    Operator,
    bounds,
    color_table,
    keyed,
    produce,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1200)]  # the first run compiles the release


def held(worker, *parts):
    """Fetch every graph's algorithm, options, `seq`, edges and colors, and the named `parts`."""
    graphs = {one["graph"]: one for one in json.loads(worker.get("/graphs"))["graphs"]}
    for name, graph in graphs.items():
        graph |= json.loads(worker.get(f"/graphs/{name}/edges?colors=true"))
        for part in parts:
            graph[part] = json.loads(worker.get(f"/graphs/{name}/{part}"))[part]
        graph["edges"] = sorted(map(sorted, graph["edges"]))
        graph["clashes"] = sorted((*sorted(ends), w) for *ends, w in graph.get("clashes", []))
        graph["groups"] = {id: sorted(members) for id, members in graph.get("groups", {}).items()}
        # Earlier releases do not report `revision` or `cost`.
        for field in ("position", "revision", "cost"):
            graph.pop(field, None)
    return graphs


def stop(worker):
    worker.terminate()
    assert worker.exit_status() == 0


@pytest.mark.parametrize("format", RELEASES)
def test_graphs_open_whole_and_an_old_worker_does_no_harm(settings, start_worker, format):
    old_python, records = released_python(RELEASES[format]), mixed_records(1, 4, format)
    parts = ("pins", "lists", "sizes", "groups", "clashes") if format == 2 else ()
    old = start_worker(python=old_python, **RESTLESS_SETTINGS)
    with Load(settings, records):
        eventually(lambda: all(start for start, _ in bounds(settings, "state")), "snapshots")
        too_early = start_worker(wait=False, **RESTLESS_SETTINGS)
        assert too_early.exit_status() == 1
        assert "earlier release: stop them first" in too_early.log.splitlines()[-1]
    wait_until_processed(settings)
    before, told = held(old, *parts), read_records(settings, "changes")
    old.stop(grace=0)

    new = start_worker(**RESTLESS_SETTINGS)
    assert held(new, *parts) == before
    assert read_records(settings, "changes") == told
    with Client(settings) as client:
        assert client.apply(min(before), []).revision == 1
    with Load(settings, records):
        assert start_worker(wait=False, python=old_python, **RESTLESS_SETTINGS).exit_status() == 1
    wait_until_processed(settings)
    before = held(new, *parts)
    stop(new)
    alone = start_worker(wait=False, python=old_python)
    assert (alone.exit_status(), "has format 3" in alone.log) == (1, True)
    assert held(start_worker(), *parts) == before


def test_a_table_and_its_colors_topic_go_on_from_format_2(settings, start_worker):
    def row(key, *edge):
        after = dict(zip("uv", edge, strict=False)) or None
        return {"key": json.dumps({"id": key}), "value": json.dumps({"op": "c", "after": after})}

    mapped = {"input_format": "debezium", "input_graph": "g", "options": {"drop_isolated": True}}
    mapped["colors_topic"] = f"{settings.prefix}.colors"
    Operator(settings).create("edges", 2)
    old = start_worker(python=released_python(RELEASES[2]), **mapped)
    produce(settings, [row(1, "a", "b"), row(2, "b", "a"), row(3, "c", "d")])
    wait_until_processed(settings)
    stop(old)
    new = start_worker(**mapped)
    produce(settings, [{"key": json.dumps({"id": key}), "value": None} for key in (1, 3)])
    wait_until_processed(settings)
    assert held(new)["g"]["edges"] == [["a", "b"]]
    assert sorted(color_table(replace(settings, **mapped))) == [("g", "a"), ("g", "b")]


def test_an_edge_of_format_2_expires_by_the_wall_clock_at_its_time(settings, start_worker):
    old = start_worker(python=released_python(RELEASES[2]))
    produce(settings, map(keyed, [create("general", ttl=20), insert("a", "b")]))
    wait_until_processed(settings)
    due = time.monotonic() + 20
    stop(old)
    new = start_worker()
    eventually(lambda: not held(new)["g"]["edges"], "the edge to expire")
    assert time.monotonic() > due - 3
