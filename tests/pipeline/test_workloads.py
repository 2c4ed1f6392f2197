import doctest
import math

import networkx as nx
import pytest

from coloring import ALGORITHMS, Graph
from pipeline import workloads
from pipeline.workloads import adversary, random_graph, worst_case
from tests.support.bipartite import TWO_COLORINGS


def replayed(updates):
    """Apply the updates to a networkx graph and return it. Every update must change the graph."""
    oracle = nx.Graph()
    for op, u, v in updates:
        assert u != v
        assert oracle.has_edge(u, v) == (op == "delete")
        (oracle.add_edge if op == "insert" else oracle.remove_edge)(u, v)
    return oracle


def after_worst_case(algorithm, vertices):
    graph = Graph(algorithm, emit_changes=False)
    assert graph.apply(worst_case(algorithm, vertices)).rejected == ()
    return graph


def test_the_example():
    assert doctest.testmod(workloads) == (0, 3)


@pytest.mark.parametrize("bipartite", [False, True])
def test_a_random_graph_keeps_its_size_and_follows_its_seed(bipartite):
    updates = list(random_graph(31, 100, churn=200, bipartite=bipartite))
    oracle = replayed(updates)
    assert (len(updates), len(oracle.edges), set(oracle)) == (500, 100, set(range(31)))
    assert nx.is_bipartite(oracle) == bipartite
    assert updates == list(random_graph(31, 100, churn=200, bipartite=bipartite))
    assert updates != list(random_graph(31, 100, churn=200, bipartite=bipartite, seed=1))


def test_a_random_graph_can_be_complete():
    assert len(replayed(random_graph(5, 10, churn=5)).edges) == 10
    assert len(replayed(random_graph(5, 6, churn=5, bipartite=True)).edges) == 6


def test_impossible_arguments_raise_at_the_call():
    used = Graph()
    used.add_vertex(0)
    for call, message in [
        (lambda: random_graph(5, 11), "at most 10 edges"),
        (lambda: random_graph(5, 7, bipartite=True), "at most 6 edges"),
        (lambda: random_graph(5, -1), "negative"),
        (lambda: random_graph(5, 0, churn=1), "at least one edge"),
        (lambda: adversary(Graph(), -1), "negative"),
        (lambda: adversary(used, 8), "an empty graph"),
        (lambda: worst_case("quick", 100), "choose from general"),
        (lambda: worst_case("general", 10), "at least 64"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@pytest.mark.parametrize("algorithm", TWO_COLORINGS)
@pytest.mark.parametrize("power", [1, 4, 11])
def test_the_adversary_forces_n_log_n_changes(algorithm, power):
    vertices = 1 << power
    graph = Graph(algorithm, emit_changes=False)
    graph.apply(adversary(graph, vertices))
    assert graph.visible_recolorings == vertices // 2 * power
    explicit = algorithm == "bipartite-explicit"
    assert graph.stored_recolorings == (graph.visible_recolorings if explicit else vertices - 1)


@pytest.mark.parametrize("vertices", [2, 3, 7, 100, 1000, 1537])
def test_the_adversary_builds_a_path_of_any_length_and_each_edge_is_a_conflict(vertices):
    graph = Graph("bipartite-implicit")
    graph.apply(adversary(graph, vertices))
    assert (len(graph), graph.num_edges, graph.stored_recolorings) == (
        vertices,
        *[vertices - 1] * 2,
    )
    assert graph.max_degree <= 2
    assert graph.visible_recolorings >= vertices / 3 * math.log2(vertices) - 1


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("vertices", [64, 301])
def test_a_worst_case_is_a_valid_stream(algorithm, vertices):
    oracle, graph = replayed(worst_case(algorithm, vertices)), after_worst_case(algorithm, vertices)
    assert set(oracle) <= set(range(vertices))
    assert max(len(oracle), len(oracle.edges)) > 0.8 * vertices
    assert all(graph.color(u) != graph.color(v) for u, v in oracle.edges)
    graph._editor.check()


def test_general_must_scan_almost_the_root_of_2m_neighbors_at_each_conflict():
    graph = after_worst_case("general", 10_000)
    assert graph.stored_recolorings > 10_000
    assert graph._editor.store.algorithm.high_vertices() == []
    assert graph.degree(0) > 0.9 * math.sqrt(2 * graph.num_edges)


def test_sparse_must_recolor_hubs_with_many_out_neighbors():
    graph = after_worst_case("sparse", 4096)
    assert graph.stored_recolorings > 4096
    out = graph._editor.store.algorithm.orientation.out
    hubs = [number for number, vertex in enumerate(graph) if vertex < 24]
    assert sum(map(out.degree, hubs)) / 24 >= math.log2(4096) - 1


def test_bipartite_must_raise_edges_further_as_the_ring_grows():
    def rises_an_edge(vertices):
        graph = after_worst_case("bipartite", vertices)
        return graph._editor.store.algorithm.components.promotions / graph.num_edges

    assert rises_an_edge(4096) > rises_an_edge(512) + 0.5 > 1.5


def test_explicit_gets_the_adversary():
    assert after_worst_case("bipartite-explicit", 256).stored_recolorings == 128 * 8


def test_log_must_use_every_color_of_its_bound():
    assert list(after_worst_case("bipartite-log", 256).color_counts()) == list(range(1, 10))


def test_implicit_must_flip_half_of_each_union():
    assert after_worst_case("bipartite-implicit", 256).visible_recolorings == 128 * 8
