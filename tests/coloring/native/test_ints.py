import random

import pytest

from coloring.native.ints import Ints
from tests.support.checked_graph import COMPILED


def test_matches_a_list():
    rng = random.Random(1)
    ints, twin = Ints(), []
    for _ in range(2000):
        choice = rng.random()
        if choice < 0.8:
            twin.append(rng.randrange(-(2**31), 2**31))
            ints.append(twin[-1])
        elif choice < 0.9 and twin:
            assert ints.pop() == twin.pop()
        elif choice < 0.95:
            size = rng.randrange(100)
            ints.resize(size)
            twin = (twin + [0] * size)[:size]
        elif choice < 0.99:
            ints = ints.copy()
            ints.sort()
            twin.sort()
        else:
            ints.release()
            twin.clear()
        assert ints.to_list() == twin


@pytest.mark.parametrize("index", [-1, 2])
def test_the_uncompiled_run_catches_an_index_past_either_end(request, index):
    if not request.config.pluginmanager.has_plugin("tests.support.uncompiled"):
        pytest.skip("for the run with tests.support.uncompiled")
    assert not COMPILED
    ints = Ints(3)
    ints.pop()
    with pytest.raises(IndexError):
        ints.data[index]
    with pytest.raises(IndexError):
        ints.data[index] = 0
