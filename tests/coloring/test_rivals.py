"""The two algorithms that the paper compares itself with."""

import pickle
import random

import pytest

from coloring import ColoringError, Graph
from coloring.native import machine
from pipeline.workloads import random_graph, worst_case
from tests.support.checked_graph import (
    COMPILED,
    CheckedGraph,
    compiled_only,
    low_threshold_graph,
    stored_form,
)
from tests.support.graph_machine import GraphMachine, run_machine
from tests.support.rival_oracles import NaiveBuckets, NaiveRandomized, split_mix

SHAPES = [{"depth": depth, "big": big} for depth in (1, 2, 3, 7) for big in (False, True)]


@pytest.mark.parametrize(
    ("algorithm", "options"), [("randomized", {}), *(("buckets", one) for one in SHAPES[::3])]
)
def test_any_updates_snapshots_and_restores(algorithm, options):
    class Machine(GraphMachine):
        def __init__(self):
            super().__init__()
            self.checked = CheckedGraph(algorithm, **options)

        def do(self, *update):
            outcome = self.checked.do(*update)
            assert not isinstance(outcome, str) or (outcome, update[1]) == ("self_loop", update[2])

    run_machine(Machine, examples=15)


def follow_oracle(graph, oracle, updates):
    """Apply the updates to the graph and the oracle, and assert that their colors stay equal.

    Now and then the graph is replaced by one that is restored from a snapshot and its journal.
    """
    chance, log = random.Random(0), []
    graph._editor.start_journal()
    for op, u, v in updates:
        getattr(graph, op)(u, v)
        getattr(oracle, op)(u, v)
        assert graph.colors() == oracle.colors
        if chance.random() < 0.002:
            log.append(graph._editor.take_effects())
            restored = chance.choice([Graph, low_threshold_graph])(graph.algorithm, **graph.options)
            for effects in log:
                restored._editor.replay(effects)
            assert stored_form(restored) == stored_form(graph)
            restored._editor.check()
            restored._editor.start_journal()
            graph, log = (
                restored,
                list(graph._editor.snapshot(50)) if chance.random() < 0.5 else log,
            )
    assert all(graph.color(u) != graph.color(v) for u, v in oracle.graph.edges)


def test_the_oracle_mixes_as_splitmix64_is_published_to():
    assert split_mix(0) == 0xE220A8397B1DCDAF


@pytest.mark.parametrize("seed", [0, 7])
def test_randomized_follows_its_rules_through_levels_and_evictions(seed):
    vertices, edges = (160, 9000) if COMPILED else (60, 1500)
    oracle = NaiveRandomized(seed)
    updates = random_graph(vertices, edges, churn=edges // 4, seed=seed)
    follow_oracle(Graph("randomized", seed=seed), oracle, updates)
    assert max(oracle.levels.values()) == 1 + COMPILED
    assert oracle.evictions > 10


@pytest.mark.parametrize("options", SHAPES, ids=str)
def test_buckets_follows_its_rules_through_resets(options):
    oracle = NaiveBuckets(**options)
    follow_oracle(Graph("buckets", **options), oracle, random_graph(40, 120, churn=900))
    assert oracle.resets > 0


def steps_an_update(algorithm, updates):
    graph = Graph(algorithm)
    assert not graph.apply(updates).rejected
    return (graph._editor.recorder.work - 1024 * graph.stored_recolorings) / len(updates)


@compiled_only
@pytest.mark.parametrize("algorithm", ["randomized", "buckets"])
def test_a_watcher_makes_the_work_grow_and_the_same_stream_spares_the_other(algorithm):
    small, large = (list(worst_case(algorithm, n)) for n in (2**8, 2**14))
    assert steps_an_update(algorithm, large) > 3 * steps_an_update(algorithm, small)
    other = "buckets" if algorithm == "randomized" else "randomized"
    assert steps_an_update(algorithm, large) > 3 * steps_an_update(other, large)


@pytest.mark.parametrize("algorithm", ["randomized", "buckets"])
def test_a_pickle_goes_on_alike_and_needs_format_2(algorithm):
    graph, updates = Graph(algorithm), list(random_graph(50, 900, churn=200))
    graph.apply(updates[:1000])
    copy = pickle.loads(pickle.dumps(graph))
    assert copy.apply(updates[1000:]).changes == graph.apply(updates[1000:]).changes


def test_the_shape_of_buckets_cannot_be_configured():
    graph = Graph("buckets", depth=2)
    for change in {"depth": 3}, {"big": True}:
        with pytest.raises(ColoringError, match="the current colors depend on it"):
            graph.configure(**change)


@compiled_only
def test_an_interrupted_reset_changes_nothing(monkeypatch):
    graph = Graph("buckets", depth=1)
    graph.apply([("add_vertex", v) for v in range(2000)])
    graph.insert(0, 1)
    before = stored_form(graph)
    monkeypatch.setattr(machine, "yield_hooks", [lambda: 1 / 0])
    with pytest.raises(ZeroDivisionError):
        graph.insert(2, 3)
    assert stored_form(graph) == before
    graph._editor.check()


def test_a_bucket_for_each_vertex_is_refused_before_a_color_could_overflow():
    graph = Graph("buckets", depth=1)
    # This journal entry sets the algorithm's base to 2**29.
    graph._editor.replay((bytes([22, 3, 0x80, 0x80, 0x80, 0x80, 2, 0, 0]), []))
    graph.insert(0, 1)
    with pytest.raises(ColoringError, match="use a depth of 2"):
        graph.insert(2, 3)
    assert len(graph) == 2
