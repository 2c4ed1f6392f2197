import itertools
import random

import pytest

from coloring.native.id_index import IdIndex, Span

# These include ids that are equal across types, unequal ids with the same hash, and unequal ids
# whose hashes collide once they are reduced to 32 bits.
AWKWARD = [1, 1.0, True, -1, -2, 0, "", 5, 5 + (2**61 - 1), 2**32, 1540483477, None, float("nan")]
OBJECTS = [*AWKWARD * 5, *range(40), *map(str, range(40)), *((n, n) for n in range(20))]
# Some of these texts differ only in zero bytes, or just past the eight bytes that a key can hold.
TEXTS = ["", "\0", "a", "a\0", "\0a", "é", "éa", "abcdefgé", "abcdefgh", "abcdefghi", "abcdefghj"]
TEXTS += [str(n) * times for n in range(12, 40) for times in (1, 4, 9)]


@pytest.mark.parametrize("universe", [OBJECTS, TEXTS])
def test_matches_a_dict_and_reuses_the_lowest_number(universe):
    rng = random.Random(1)
    ids, twin = IdIndex(by_text=universe is TEXTS), {}
    for step in range(4000):
        vertex = rng.choice(universe)
        assert ids.find(vertex) == twin.get(vertex, -1)
        if ids.by_text:
            text = b"around" + vertex.encode() + b"it"
            span = Span()
            span.cover(text, 6, len(text) - 2)
            assert ids.find_text(span) == ids.find(vertex)
        if vertex not in twin:
            twin[vertex] = next(n for n in itertools.count() if n not in twin.values())
            assert ids.next_number() == twin[vertex]
            ids.add(vertex, twin[vertex])
            assert ids.ids[twin[vertex]] is vertex
        elif rng.random() < 0.5:
            ids.remove(twin.pop(vertex))
        if step % 20 == 0:
            ids.check()


LONG = [
    "a long name",
    "a long game",
    "a long nam",
    "Zürich-17",
    "Zürich-1",
    "Zörich-17",
    "Zurich-17",
]
LONG += [
    "Z\u01fcrich-17",
    "東京駅-17",
    "東京駄-17",
    "\U0001f697-17-east",
    "\uf697-17-east",
    "\U0010ffff" * 3,
]


@pytest.mark.parametrize("known", LONG)
def test_a_long_text_is_not_taken_for_another_with_its_key(known):
    ids, span = IdIndex(by_text=True), Span()
    ids.add(known, 0)
    for other in LONG:
        text = other.encode()
        span.cover(text, 0, len(text))
        span.key = ids.key_of(known)
        assert ids.find_text(span) == (0 if other == known else -1)
