import random

import pytest

from coloring.structures.text_index import TextIndex

LEFT_OUT = ["", "a\0", "é", "\ud800", 7, None]


@pytest.mark.parametrize("seed", range(5))
def test_matches_a_dict_while_names_come_and_go(seed):
    rng = random.Random(seed)
    names = ["a", *LEFT_OUT, *(str(n) * rng.choice([1, 2, 4, 9]) + "." for n in range(12, 99))]
    index, twin = TextIndex(), {}
    for number in range(1000):
        name = rng.choice(names)
        if name in twin:
            index.remove(name, twin.pop(name))
        else:
            index.add(name, number)
            twin[name] = number
        index.check(twin)
        assert index.find(ord("a")) == twin.get("a", -1)
