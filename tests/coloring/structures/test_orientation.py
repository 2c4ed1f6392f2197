import math
import random

import networkx as nx
import pytest

from coloring.structures.orientation import Orientation
from tests.support.checked_graph import COMPILED

SIZE = 400 if COMPILED else 60


class Twin:
    """An `Orientation`, and a plain set of arcs that is updated from what it reports."""

    def __init__(self, vertices):
        self.orientation = Orientation(cap=1)
        self.orientation.add_vertex(vertices)
        self.arcs = set()
        self.flips = 0

    def toggle(self, u, v):
        if {(u, v), (v, u)} & self.arcs:
            tail = self.orientation.delete(u, v)
            self.arcs.remove((tail, u + v - tail))
            return
        tail = self.orientation.insert(u, v)
        self.arcs.add((tail, u + v - tail))
        flips = self.orientation.flips.to_list()
        for tail, head in zip(flips[::2], flips[1::2], strict=True):
            self.arcs.remove((head, tail))
            self.arcs.add((tail, head))
            self.flips += 1

    def check(self):
        self.orientation.check()
        assert self.orientation.out.num_arcs == len(self.arcs)
        assert all(self.orientation.out.has_edge(*arc) for arc in self.arcs)


@pytest.mark.parametrize("seed", range(4))
def test_random_churn_matches_the_twin(seed):
    rng = random.Random(seed)
    twin = Twin(14)
    for _ in range(SIZE * 2):
        twin.toggle(*rng.sample(range(14), 2))
        twin.check()
    assert twin.flips > 0


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(SIZE),
        nx.random_labeled_tree(SIZE, seed=1),
        nx.barabasi_albert_graph(SIZE, 5, seed=1),
        nx.complete_graph(SIZE // 6),
    ],
    ids=["star", "tree", "preferential", "clique"],
)
def test_the_cap_follows_the_arboricity_and_flips_stay_few(graph):
    edges = list(graph.edges)
    random.Random(1).shuffle(edges)
    twin = Twin(len(graph))
    for edge in edges:
        twin.toggle(*edge)
    twin.check()
    degeneracy = max(nx.core_number(graph).values())  # the degeneracy is at least the arboricity
    assert len(edges) / len(graph) <= twin.orientation.cap < 8 * degeneracy
    assert twin.flips <= len(edges) * (degeneracy + math.log2(len(graph)))
