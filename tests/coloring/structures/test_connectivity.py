import math
import random

import networkx as nx
import pytest

from coloring.native.ints import Ints
from coloring.structures.connectivity import Connectivity
from tests.support.checked_graph import COMPILED


def connectivity(vertices, probes):
    components = Connectivity()
    components.probes = probes
    components.add_vertex(vertices - 1)
    return components


SHAPES = {
    "grid": nx.grid_2d_graph(6, 8),
    "ladder": nx.ladder_graph(32),
    "cliques": nx.ring_of_cliques(10, 5),
    "complete": nx.complete_graph(9),
}


@pytest.mark.parametrize("probes", [0, 2, 16])
@pytest.mark.parametrize("shape", SHAPES)
def test_against_networkx(shape, probes):
    rng = random.Random(probes)
    whole = nx.convert_node_labels_to_integers(SHAPES[shape])
    edges = list(whole.edges)
    components, twin, listed = connectivity(len(whole), probes), nx.empty_graph(whole), Ints()
    components.tours.max_walk = probes
    forest, inserts = set(), 0
    for share in (1.0, 0.8, 0.2, 0.9) if COMPILED else (1.0, 0.7):
        for u, v in rng.choices(edges, k=2 * len(edges)):
            edge = min(u, v), max(u, v)
            if (rng.random() < share) == twin.has_edge(u, v):
                continue
            if twin.has_edge(u, v):
                twin.remove_edge(u, v)
                answer = components.delete(v, u)
                assert (answer >= 0) == (edge in forest)
                assert (answer != 0) == nx.has_path(twin, u, v)
                forest.discard(edge)
                if answer > 0:
                    forest.add((components.edges.end(answer, 0), components.edges.end(answer, 1)))
            else:
                if components.insert(u, v):
                    forest.add(edge)
                assert (edge in forest) != nx.has_path(twin, u, v)
                twin.add_edge(u, v)
                inserts += 1
            assert components.check() == sorted(forest)
            u, v = rng.sample(range(len(whole)), 2)
            component = nx.node_connected_component(twin, u)
            assert components.connected(u, v) == (v in component)
            assert components.size(u) == len(component)
            components.list_component(u, listed)
            assert sorted(listed.to_list()) == sorted(component)
    assert components.promotions <= inserts * math.log2(len(whole))
    assert components.promotions or probes


def test_a_failed_search_is_paid_for_once():
    """The bridge between two cliques is deleted and inserted again and again.

    Without levels, every deletion would scan a whole clique for a replacement edge.
    """
    barbell = nx.barbell_graph(20, 0)
    components = connectivity(40, probes=16)
    for edge in barbell.edges:
        components.insert(*edge)
    for _ in range(50):
        assert components.delete(19, 20) == 0
        assert components.promotions == math.comb(20, 2)
        components.insert(19, 20)
    components.check()


def test_a_replacement_is_found_on_every_level():
    """Halving a chain of triangles again and again lifts its first edges to the highest level."""
    triangles = 32
    components = connectivity(3 * triangles, probes=0)
    for first in range(0, 3 * triangles, 3):
        for u, v in [(0, 1), (1, 2), (0, 2), (-1, 0)][: 4 if first else 3]:
            components.insert(first + u, first + v)
    for cut in (48, 24, 12, 6, 3):
        before = components.promotions
        assert components.delete(cut - 1, cut) == 0
        assert components.promotions - before == 4 * cut // 3 - 1
    for first in (0, 3, 6, 12, 24, 48):
        assert components.delete(first, first + 1) == components.edges.find(first, first + 2)
        components.check()
