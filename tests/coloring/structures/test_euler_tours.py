import random

import networkx as nx
import pytest

from coloring.native.ints import Ints
from coloring.structures.euler_tours import EulerTours


def is_a_walk(labels, ends):
    """Whether the labels form a closed walk that crosses no edge twice in the same direction.

    A vertex's label may appear only while the walk is at that vertex.
    """
    start = next(index for index, label in enumerate(labels) if label >= 0)
    at, crossed = labels[start], []
    for label in labels[start:] + labels[:start]:
        if at not in ends.get(label, [label]):
            return False
        if label < 0:
            crossed.append((label, at))
            at = sum(ends[label]) - at
    return at == labels[start] and len(set(crossed)) == len(crossed)


@pytest.mark.parametrize(("vertices", "max_walk"), [(3, 0), (8, 1), (30, 3), (40, 32)])
def test_against_a_forest_with_sets_of_marks(vertices, max_walk):
    rng = random.Random(vertices)
    tours, forest, listed = EulerTours(), nx.empty_graph(vertices), Ints()
    tours.max_walk = max_walk
    # Maps a label to its node in the tour. Edges are added later, under negative labels.
    node_of = {v: tours.add_vertex(v) for v in range(vertices)}
    ends, marked = {}, (set(), set())
    for step in range(1, 600):
        u, v = rng.sample(range(vertices), 2)
        assert tours.connected(node_of[u], node_of[v]) == nx.has_path(forest, u, v)
        if not nx.has_path(forest, u, v):
            node_of[-step], ends[-step] = tours.link(node_of[u], node_of[v], -step), (u, v)
            forest.add_edge(u, v)
        elif rng.random() < 0.5:
            label = rng.choice(list(ends))
            tours.cut(arc := node_of.pop(label))
            forest.remove_edge(*ends.pop(label))
            for nodes in marked:
                nodes.discard(arc)
        node, kind = rng.choice(list(node_of.values())), rng.randrange(2)
        tours.set_mark(node, kind, on := rng.random() < 0.6)
        (marked[kind].add if on else marked[kind].discard)(node)

        walks = tours.check()
        assert len(walks) == nx.number_connected_components(forest)
        tour = next(walk for walk in walks if node_of[u] in walk)
        labels = [tours.label(node) for node in tour]
        assert is_a_walk(labels, ends)
        tree = nx.node_connected_component(forest, u)
        assert sorted(label for label in labels if label >= 0) == sorted(tree)
        assert tours.size(node_of[u]) == len(tree)
        tours.list_tour(node_of[u], listed)
        assert sorted(listed.to_list()) == sorted(tour)
        expected = [node for node in tour if node in marked[kind]]
        assert tours.count_marked(node_of[u], kind) == len(expected)
        rank = rng.randrange(len(expected) + 1)
        assert tours.find_marked(node_of[u], kind, rank) == [*expected, 0][rank]
