import random

import pytest

from coloring.native.ints import Ints
from coloring.structures.union_find import UnionFind


@pytest.mark.parametrize("seed", range(5))
def test_against_a_set_and_a_side_for_each_vertex(seed):
    rng = random.Random(seed)
    sets, listed = UnionFind(), Ints()
    set_of, side = [], []
    for step in range(250):
        if step % 3 == 0:
            sets.add_vertex(len(side))
            set_of.append({len(side)})
            side.append(0)
        u, v = rng.choices(range(len(side)), k=2)
        if rng.random() < 0.6:
            sets.flip(sets.find(u))
            for w in set_of[u]:
                side[w] ^= 1
        elif v not in set_of[u]:
            assert sets.merge(sets.find(u), sets.find(v)) == sets.find(v) >> 1
            united = set_of[u] | set_of[v]
            for w in united:
                set_of[w] = united
        sets.check()
        u, v = rng.choices(range(len(side)), k=2)
        part = sets.find(u)
        assert part & 1 == side[u]
        assert (part >> 1 == sets.find(v) >> 1) == (v in set_of[u])
        assert sets.size(part) == len(set_of[u])
        assert sets.count(part) == sum(side[w] == side[u] for w in set_of[u])
        sets.list_members(u, listed)
        assert sorted(listed.to_list()) == sorted(set_of[u])


def test_halving_a_long_path_keeps_every_side():
    sets = UnionFind()
    sets.add_vertex(255)
    for step in (1 << power for power in range(8)):
        for root in range(0, 256, 2 * step):
            sets.flip(sets.find(root + step))
            sets.merge(sets.find(root), sets.find(root + step))
    for v in reversed(range(256)):
        assert sets.find(v) == v.bit_count() % 2
    sets.check()
