"""The work for one record is limited, and is counted the same way before and after a restore."""

import json

import networkx as nx
import pytest

from pipeline.engine.engine import Engine
from pipeline.kafka.wire.fetch import Fetch
from pipeline.settings import Settings
from tests.support.batches import record_batch
from tests.support.driver import Driver, batch, create, delete, drop, insert

PATHS = [("insert", f"{side}{n}", f"{side}{n + 1}") for side in "ab" for n in range(300)]
# This graph needs five colors.
MYCIELSKI = [("insert", u, v) for u, v in nx.mycielski_graph(5).edges]
BRIDGES = [(op, "a0", end) for end in ("b0", "b1") for op in ("insert", "delete")]
HUB = [("insert", "h", leaf) for leaf in range(30)]
# Each case has the record that creates a graph, the updates that set it up, and costly updates that
# can be repeated.
COSTLY = {
    "recolorings": (create("general"), HUB, [("pin", "h", 2), ("pin", "h", 1)]),
    "neighbors": (create("sparse"), HUB, [("pin", "h", 7), ("pin", "h", 8)]),
    "searches": (create("general", max_colors=4, budget=100), MYCIELSKI[1:], MYCIELSKI[:1]),
    "flips": (create("bipartite"), PATHS, BRIDGES),
    "cycles": (create("bipartite-log"), PATHS, [("insert", "a0", "a300")]),
}


@pytest.mark.parametrize("kind", COSTLY)
def test_entries_past_the_allowance_get_one_reject_that_says_where_to_resume(kind):
    graph, setup, costly = COSTLY[kind]
    whole, limited, restored = Driver(), Driver(), Driver()
    for driver in (whole, limited, restored):
        driver.send(graph, batch(setup))
    restored.snapshot()
    limited, restored = (Driver(one.log, max_record_work=100_000) for one in (limited, restored))

    rest = updates = costly * 100
    while rest:
        answer = limited.send(batch(rest))
        assert answer == restored.send(batch(rest))
        restored.restart()
        limits = [reject for reject in answer[1] if reject["reason"] == "limit"]
        assert limits or rest is not updates
        for reject in limits:
            assert limits == answer[1][-1:]
            assert f"from index {reject['index']} on" in reject["message"]
            assert json.loads(reject["record"]) == list(rest[reject["index"]])
        rest = rest[limits[0]["index"] :] if limits else []
    whole.send(batch(updates))
    assert limited.contents()["g"][1:] == whole.contents()["g"][1:]


def test_a_single_update_is_never_refused_for_its_work():
    driver = Driver(max_record_work=1)
    changes, rejects = driver.send(*(insert("h", leaf) for leaf in range(5)))
    assert (len(changes), rejects) == (5, [])


def test_a_skipped_record_leaves_a_reject_and_nothing_else():
    driver = Driver(skip="0:1, 3:0")
    _, (reject,) = driver.send(insert(1, 2), insert(2, 3), insert(3, 4), key=b"g")
    assert (reject["graph"], reject["reason"], reject["source"]["offset"]) == ("g", "skipped", 1)
    assert driver.contents()["g"][2] == {frozenset("12"), frozenset("34")}


def fetch_of(*events):
    records = [(None, json.dumps(event).encode(), []) for event in events]
    return Fetch("edges", 0, 0, record_batch(0, records), [])


def test_without_room_it_stops_before_the_first_record_that_would_grow():
    engine = Engine(Settings())
    churn = batch([("insert", 5, 6), ("delete", 3, 4)])
    fetch = fetch_of(insert(1, 2), delete(1, 2), insert(3, 4), churn, drop("h"), insert(7, 8))
    engine.is_tight, engine.room = True, 1
    assert not engine.run(fetch, False, float("inf"))
    assert (fetch.position, list(engine.graphs.get("g").graph.edges())) == (5, [("5", "6")])
    engine.is_tight = False
    assert engine.run(fetch, False, float("inf"))
    assert (fetch.position, engine.graphs.get("g").graph.num_edges) == (6, 2)


def test_it_stops_for_a_commit_once_the_output_is_large():
    paths = [("insert", f"{s}{n:0200}", f"{s}{n + 1:0200}") for s in "ab" for n in range(3000)]
    ends = "a" + "0" * 200, ["b" + "0" * 200, "b" + "0" * 199 + "1"]
    moves = [make(ends[0], end) for end in ends[1] for make in (insert, delete)] * 50
    engine, fetch = Engine(Settings()), fetch_of(create("bipartite"), batch(paths), *moves)
    engine.run(fetch, False, float("inf"))
    assert 2 < fetch.position < 50
    assert sum(len(value) for _, value in engine.take().changes) < 18 * 2**20


@pytest.mark.parametrize(
    ("search", "is_long"),
    [
        (("improve",), True),
        (("improve", 9), False),
        (("compact",), False),
        (("compact", 10**6), True),
    ],
)
def test_earlier_work_is_committed_before_a_long_search(search, is_long):
    engine, fetch = (
        Engine(Settings()),
        fetch_of(batch([("insert", 1, 2)], "other"), batch([search])),
    )
    engine.run(fetch, False, float("inf"))
    assert (fetch.position, engine.is_full()) == ((1, True) if is_long else (2, False))
