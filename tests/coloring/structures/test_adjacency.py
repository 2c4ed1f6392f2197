import random

import pytest

from coloring.native.ints import Ints
from coloring.structures.adjacency import Adjacency
from tests.support.checked_graph import COMPILED


@pytest.mark.parametrize("list_bits", [1, 3, 6])
def test_matches_sets_while_blocks_grow_and_shrink(list_bits):
    rng = random.Random(list_bits)
    adjacency, twin = Adjacency(list_bits), [set(), set(), set()]
    adjacency.add_vertex(2)
    universe = rng.sample(range(2**31 - 1), 200)
    out = Ints()
    for share in (0.9, 0.0, 0.6, 0.02):
        for step in range(2500):
            v, w = rng.randrange(3), rng.choice(universe)
            assert adjacency.has_edge(v, w) == (w in twin[v])
            if rng.random() < share:
                if w not in twin[v]:
                    adjacency.add_arc(v, w)
                    twin[v].add(w)
            elif w in twin[v]:
                adjacency.remove_arc(v, w)
                twin[v].remove(w)
            if step % (5 if COMPILED else 100) == 0:
                adjacency.check()
                adjacency.list_neighbors(v, out)
                out.sort()
                assert out.to_list() == sorted(twin[v])


def test_a_copy_is_independent():
    adjacency = Adjacency()
    adjacency.add_vertex(2)
    adjacency.link(0, 1)
    twin = adjacency.copy()
    adjacency.unlink(0, 1)
    twin.link(1, 2)
    assert (twin.has_edge(1, 0), adjacency.has_edge(1, 0), adjacency.degree(2)) == (True, False, 0)
    twin.check()
