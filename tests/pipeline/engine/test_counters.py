"""What the engine counts for the metrics."""

import json

from pipeline.engine.engine import Engine
from pipeline.settings import Settings
from tests.support.driver import batch, insert


def totals_after(engine, *records):
    for record in records:
        engine.process(None, json.dumps(record).encode(), 0, 0)
    return engine.take().totals["general"]


def test_the_graphs_of_one_algorithm_share_their_counts():
    engine = Engine(Settings())
    star = batch([*(("insert", "hub", leaf) for leaf in range(4)), ("pin", "hub", 2)], "first")
    odd = batch([("delete", 1, 2), ("delete", 1), ("nonsense",)], "second")
    updates = {
        ("insert", "applied"): 4,
        ("insert", "rejected"): 1,
        ("delete", "ignored"): 1,
        ("pin", "applied"): 1,
        ("unknown", "rejected"): 2,
    }
    histogram = {0: 4, 1: 4, 8: 1}
    assert totals_after(engine, star, insert(1, 1, "second"), odd) == (updates, 9, 9, histogram, [])
    assert totals_after(engine) == ({}, 0, 0, {}, [])


def test_the_first_update_and_every_251st_are_timed():
    def clock():
        return engine.graphs.get("g").graph.num_vertices ** 2

    engine = Engine(Settings(), clock=lambda: clock() if len(engine.graphs) else 0)
    records = [batch([("add_vertex", vertex)]) for vertex in range(600)]
    assert totals_after(engine, *records).seconds == [0, 252**2 - 251**2, 503**2 - 502**2]
