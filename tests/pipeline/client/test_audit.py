import random

import msgspec
import pytest

from coloring.editor import RULES, survey_of
from pipeline.client.audit import check_edges, compare
from pipeline.records.answers import Edges, Position
from pipeline.records.events import ChangeRecord, ColorChange, Source
from tests.support.constraint_oracle import random_plan_update
from tests.support.driver import Driver, batch


def state(seq, colors, edges=()):
    return Edges("g", seq, 1, Position(0, 0), {}, 0, edges=list(edges), colors=colors)


def record(seq, *changes, dropped=False):
    listed = [ColorChange(*change) for change in changes]
    return ChangeRecord("g", seq, Source(0, 0), listed, dropped=dropped)


FIRST = record(1, ("a", 1, None), ("b", 2, None))
SECOND = record(2, ("b", 3, 2))
HELD = state(2, {"a": 1, "b": 3})


@pytest.mark.parametrize(
    ("colors", "faults"),
    [
        ({"a": 1, "b": 2}, []),
        ({"a": 2, "b": 2}, ["the neighbors 'a' and 'b' both have color 2"]),
        ({"a": 1}, ["the edge between 'a' and 'b' has an end with no color"]),
    ],
)
def test_edges(colors, faults):
    assert check_edges(state(1, colors, [("a", "b")])).faults == faults


@pytest.mark.parametrize(
    ("records", "has_expired", "outcome"),
    [
        ([FIRST, SECOND], False, "ok"),
        ([FIRST, SECOND], True, "ok"),
        ([record(7, ("z", 1, 4)), record(8, dropped=True), FIRST, SECOND], True, "ok"),
        ([SECOND], True, "ok in part"),
        ([], True, "ok in part"),
    ],
)
def test_histories_that_agree(records, has_expired, outcome):
    assert compare(HELD, records, has_expired).outcome == outcome


@pytest.mark.parametrize(
    ("records", "has_expired", "fault"),
    [
        ([], False, "the topic ends at seq 0, but the worker is at seq 2"),
        ([SECOND], False, "seq 2 follows seq 0"),
        ([FIRST, SECOND, SECOND], True, "seq 2 follows seq 2"),
        ([FIRST], True, "the topic ends at seq 1"),
        ([FIRST, record(2, ("b", 3, 1))], False, "seq 2 says that 'b' had color 1, but it had 2"),
        ([record(2, ("b", 4, 2))], True, "'b' has color 3 at the worker, but 4 in the topic"),
        ([record(1, ("b", 2, None)), SECOND], False, "'a' has color 1 at the worker"),
        ([FIRST, record(2, ("b", 3, 2), ("c", 1, None))], False, "'c' has color None at the"),
    ],
)
def test_histories_that_do_not(records, has_expired, fault):
    finding = compare(HELD, records, has_expired)
    assert finding.outcome == "FAILED"
    assert finding.faults[0].startswith(fault)


@pytest.mark.parametrize("algorithm", ["general", "fewest-clashes"])
def test_it_finds_the_engine_s_plans_and_costs_right(algorithm):
    driver = Driver(algorithm=algorithm, options={"max_colors": 8, "spread": [5, 2], "balance": 3})
    rng, costs = random.Random(algorithm), set()
    driver.send(batch([("add_vertex", 0)]))
    for _ in range(300):
        driver.send(batch([random_plan_update(rng, weights=True)]))
        (stored,) = driver.engine.graphs
        graph, facts = stored.graph, survey_of(stored.graph).facts
        held = {
            name: (list if rule.IS_BY_EDGE else dict)(facts(name)) for name, rule in RULES.items()
        }
        plan = state(1, graph.colors(), graph.edges())
        plan = msgspec.structs.replace(plan, options=graph.options, cost=stored.cost, **held)
        assert check_edges(plan).faults == []
        costs.add(stored.cost)
    assert len(costs) > 10
