"""The stored form of a graph and its frozen views, both of which the worker relies on."""

import contextlib
import itertools
import random

import pytest

from coloring import ALGORITHMS, Graph
from coloring.editor import survey_of
from tests.support.checked_graph import COMPILED, attempt, set_limits, stored_form


def replayed(*chunks, algorithm="general"):
    graph = Graph(algorithm)
    for chunk in chunks:
        graph._editor.replay(chunk)
    return graph


def test_the_format_is_fixed():
    """These bytes follow the table in storage/journal.py. They must never change."""
    graph = Graph()
    graph._editor.start_journal()
    graph.apply([("insert", "a", "b"), ("insert", "b", "c"), ("pin", "c", 300), ("pin", "b", 2)])
    graph.apply([("unpin", "b"), ("delete", "a", "b"), ("remove_vertex", "a")])
    # A transaction records an edge before the recolorings that it causes. Older snapshots list pins
    # before edges.
    start, end = [1, 0, 1, 1, 1, 1], [1, 2, 1, 3, 1, 2, 5, 2, 0xAC, 2, 7, 2, 7, 1, 8, 1]
    end += [4, 0, 1, 2, 0]
    in_transaction = bytes([*start, 3, 0, 1, 5, 1, 2, *end]), ["a", "b", "c"]
    journal = bytes([*start, 5, 1, 2, 3, 0, 1, *end]), ["a", "b", "c"]
    snapshot = bytes([11, 1, 1, 2, 1, 2, 0xAC, 2, 10, 2, 1, 1, 7, 2, 9, 2]), ["b", "c"]
    old_snapshot = bytes([11, 1, 1, 2, 1, 2, 0xAC, 2, 7, 2, 10, 2, 1, 1, 9, 2]), ["b", "c"]
    assert graph._editor.take_effects() == journal
    assert graph._editor.take_effects() is None
    for chunk in (journal, in_transaction, snapshot, old_snapshot):
        restored = replayed(chunk)
        assert stored_form(restored) == [snapshot]
        assert (restored.colors(), restored.pins()) == ({"b": 2, "c": 300}, {"c": 300})
        assert (list(restored.edges()), restored.max_degree) == ([("b", "c")], 2)


def test_a_replay_takes_the_colors_as_told_and_is_not_counted():
    graph = Graph()
    set_limits(graph, max_vertices=1, max_edges=0)
    graph._editor.replay((bytes([1, 0, 9, 1, 1, 4, 3, 0, 1]), ["a", "b"]))
    assert graph.colors() == {"a": 9, "b": 4}
    assert graph.stored_recolorings == 0
    assert graph.apply([]).changes == ()


@pytest.mark.parametrize("chunk_ops", [1, 7, 100])
def test_chunks_are_bounded_even_for_a_hub(chunk_ops):
    graph = Graph()
    graph.apply([("pin", leaf, 2) for leaf in range(300)])
    graph.insert_edges((leaf, "hub") for leaf in range(300))
    graph.apply([("remove_vertex", leaf) for leaf in range(0, 300, 3)])
    chunks = list(graph._editor.snapshot(chunk_ops))
    assert all(len(ops) <= 16 * chunk_ops and len(ids) <= chunk_ops for ops, ids in chunks)
    assert stored_form(replayed(*chunks)) == stored_form(graph)


TWO = [1, 0, 1, 1, 1, 2]


@pytest.mark.parametrize(
    ("ops", "vertices", "problem"),
    [
        ([0], "", "op is unknown"),
        ([99], "", "op is unknown"),
        ([1, 0], "a", "inside an op"),
        ([1, 0, 0x80], "a", "inside a number"),
        ([9, 0xFF, 0xFF, 0xFF, 0xFF, 0x08], "", "more than 31 bits"),
        ([1, 0xFF, 0xFF, 0xFF, 0x7F, 1], "a", "out of turn"),
        ([1, 0, 0], "a", "color is out of range"),
        ([1, 0, 1], "", "id is missing"),
        ([1, 0, 1], "ab", "left over"),
        ([1, 0, 1], [[]], "not hashable"),
        (TWO, "aa", "added twice"),
        ([*TWO, 3, 0, 2], "ab", "vertex is unknown"),
        ([*TWO, 2, 0, 5, 0, 1], "ab", "vertex is unknown"),
        ([*TWO, 3, 0, 0], "ab", "share a color"),
        ([*TWO, 5, 1, 1, 3, 0, 1], "ab", "share a color"),
        ([*TWO, 3, 0, 1, 3, 1, 0], "ab", "added twice"),
        ([*TWO, 4, 0, 1], "ab", "absent edge"),
        ([*TWO, 10, 0, 100, 1], "ab", "inside an op"),
        ([*TWO, 6, 0], "ab", "flips no components"),
    ],
)
def test_damage_is_named(ops, vertices, problem):
    with pytest.raises(ValueError, match=f"damaged effects: .*{problem}"):
        replayed((bytes(ops), list(vertices)))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_random_damage_raises_value_error_or_leaves_sound_structures(algorithm):
    rng = random.Random(1)
    graph = Graph(algorithm)
    graph._editor.start_journal()
    for _ in range(40):
        u, v = rng.sample(range(9), 2)
        attempt(
            graph, rng.choice([*[("insert", u, v)] * 4, ("delete", u, v), ("remove_vertex", u)])
        )
    chunks = [graph._editor.take_effects(), *stored_form(graph)]
    refused = 0
    for _ in range(1500 if COMPILED else 150):
        ops, vertices = rng.choice(chunks)
        damaged = bytearray(ops)
        damaged[rng.randrange(len(ops))] = rng.choice([*range(12), 0x7F, 0xFF])
        refused += 1
        with contextlib.suppress(ValueError):
            restored = replayed((damaged, vertices), algorithm=algorithm)
            refused -= 1
            restored._editor.vertices.check()
            restored._editor.store.algorithm.adjacency.check()
            restored.insert_edges(itertools.combinations(range(4), 2))
    assert refused > 50


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_view_is_frozen(algorithm):
    graph = Graph(algorithm)
    graph.insert_edges([("a", "b"), ("c", "d")])
    colors = graph.colors()
    view, colors_only = graph._editor.view(True, True), graph._editor.view(True, False)
    graph.apply([("insert", "a", "c"), ("remove_vertex", "b"), ("insert", "x", "y")])
    assert dict(view.colors()) == dict(colors_only.colors()) == colors
    assert list(view.edges()) == [("a", "b"), ("c", "d")]
    with pytest.raises(ValueError, match="without edges"):
        next(colors_only.edges())


def test_the_stored_codes_of_plans_keep_their_meaning():
    """These bytes add, renew and remove each kind of rule. Never regenerate them."""
    ops = bytes.fromhex(
        "0100010101011900010202000501030102011901020201030502021b020001000500051300c096b102010301"
        "1d0203000503021f0003030407032100320d01000d01010104011d0004000504051b01040101190204020100"
        "1f01040200011e00041c01041a02042001040204190001020200"
    )
    graph = Graph(ttl=60, max_colors=9, spread=[4, 1], balance=2)
    graph._editor.replay((ops, ["a", "b", "c", "d", "g", "g", "x"]))
    assert (graph.colors(), graph.cost) == ({"a": 5, "b": 3, "c": 2, "d": 2}, 6)
    names = "separations", "orders", "ties", "penalties", "move_costs"
    assert [list(survey_of(graph).facts(name)) for name in names] == [
        [("a", "b", 2, None), ("b", "c", 1, 3)],
        [("c", "a", 0)],
        [("c", "d")],
        [("a", "d", [7, 3], 4)],
        [("a", 50)],
    ]
    graph.advance(60)
    assert [len(list(survey_of(graph).facts(name))) for name in names] == [1, 0, 1, 1, 1]
