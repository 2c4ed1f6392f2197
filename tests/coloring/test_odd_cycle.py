"""What the refusal of an edge reports about the odd cycle that the edge would close."""

import random
from itertools import pairwise

import networkx as nx
import pytest

from coloring import ColoringError, Graph
from pipeline.workloads import random_graph
from tests.support.bipartite import BIPARTITE, inserts, path
from tests.support.checked_graph import compiled_only, low_threshold_graph, stored_form

each = pytest.mark.parametrize("algorithm", BIPARTITE)


def refusal(graph, u, v):
    with pytest.raises(ColoringError) as raised:
        graph.insert(u, v)
    assert raised.value.reason == "odd_cycle"
    return str(raised.value), raised.value.cycle


def built(updates, algorithm="bipartite-implicit"):
    graph = Graph(algorithm, emit_changes=False)
    assert graph.apply(updates).rejected == ()
    return graph


@each
def test_a_triangle_is_refused_and_nothing_changes(algorithm):
    graph = built(inserts("ab", "bc"), algorithm)
    before = stored_form(graph), graph.stored_recolorings
    assert refusal(graph, "a", "c") == ("edge a-c would close an odd cycle", ("a", "b", "c"))
    assert graph.apply(inserts("ca")).rejected[0].cycle == ("c", "b", "a")
    assert (stored_form(graph), graph.stored_recolorings) == before


@each
def test_the_cycle_is_a_shortest_one(algorithm):
    graph, oracle = Graph(algorithm), nx.empty_graph(150)
    for _, u, v in random_graph(150, 400):
        distance = nx.single_source_shortest_path_length(oracle, u).get(v, 1)
        if distance % 2:
            graph.insert(u, v)
            oracle.add_edge(u, v)
            continue
        _, cycle = refusal(graph, u, v)
        assert (cycle[0], cycle[-1], len(cycle)) == (u, v, distance + 1)
        assert nx.is_path(oracle, cycle)
    assert 50 < 400 - graph.num_edges < 200


@pytest.mark.parametrize("make", [Graph, low_threshold_graph])
def test_the_order_of_the_edges_does_not_matter(make):
    """A grid has many shortest paths, and every algorithm must report the same one.

    With lowered thresholds, some searches also give up, and long cycles are not listed in full.
    """
    rng = random.Random(1)
    grid = nx.grid_2d_graph(6, 6)
    grid.add_edges_from(pairwise([(0, 0), *((0, -step) for step in range(1, 9))]))
    pairs = [(u, v) for u in grid for v in grid if u != v and sum(u + v) % 2 == 0]
    answers = []
    for algorithm in BIPARTITE:
        graph = make(algorithm)
        graph.apply([("add_vertex", v) for v in grid])
        graph.apply(inserts(*rng.sample(list(grid.edges), len(grid.edges))))
        answers.append([refusal(graph, u, v) for u, v in pairs])
    assert answers[1:] == answers[:-1]
    for (u, v), (message, cycle) in zip(pairs, answers[0], strict=True):
        if cycle is None:
            assert message.endswith("could not trace")
        else:
            rest = nx.shortest_path_length(grid, cycle[-1], v)
            assert cycle[0] == u
            assert nx.is_path(grid, cycle)
            assert len(cycle) - 1 + rest == nx.shortest_path_length(grid, u, v)
            assert message.endswith("are listed") == (rest > 0)


def test_a_long_cycle_is_cut_short():
    graph = built(path(1001))
    assert refusal(graph, 0, 98) == ("edge 0-98 would close an odd cycle", tuple(range(99)))
    assert refusal(graph, 1000, 0) == (
        "edge 1000-0 would close an odd cycle of 1,001 vertices: the first 100 are listed",
        tuple(range(1000, 900, -1)),
    )


@compiled_only
def test_a_search_that_gives_up_lists_as_much_as_is_certain():
    graph = built(path(200_001))
    gave_up = "would close an odd cycle that a search of 100,000 edges could not trace"
    assert refusal(graph, 0, 200_000) == (
        f"edge 0-200000 {gave_up}: its first 100 vertices are listed",
        tuple(range(100)),
    )
    assert refusal(graph, 70_000, 200_000) == (f"edge 70000-200000 {gave_up}", None)


@compiled_only
def test_a_huge_hub_is_passed_through_and_never_scanned():
    leaves = 200_000
    graph = built([("insert", "hub", leaf) for leaf in range(leaves)])
    rejected = graph.apply(path(50_000)).rejected
    assert [entry.cycle for entry in rejected] == [(v, "hub", v + 1) for v in range(49_999)]
