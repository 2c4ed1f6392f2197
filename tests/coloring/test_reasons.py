"""`explain`, and refusals that name their cause."""

import pickle
import random

import pytest

from coloring import Blocker, Choice, ColoringError, Graph
from tests.support.checked_graph import COMPILED
from tests.support.constraint_oracle import CheckedRulesGraph, random_plan_update


@pytest.mark.parametrize("seed", range(3 if COMPILED else 1))
@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("general", {"spread": [3, 1], "distance": 2}),
        ("sparse", {"balance": 2, "capacity": 4}),
        ("fewest-clashes", {}),
    ],
)
def test_explain_agrees_with_moving_the_vertex_in_the_model(algorithm, options, seed):
    rng, judged = random.Random(seed), CheckedRulesGraph(algorithm, max_colors=6, **options)
    for _ in range(150 if COMPILED else 40):
        if (update := random_plan_update(rng, 7, 6))[0] != "configure":
            judged.do(*update)
        model, colors, pairs = judged.model, judged.subscriber_colors, judged.model.pairs()
        for v in rng.sample(sorted(colors), min(len(colors), 1)):
            choices = judged.graph.explain(v)
            assert sorted(choice.color for choice in choices) == [1, 2, 3, 4, 5, 6]
            ranks = [(len(choice.blockers), choice.cost) for choice in choices]
            assert ranks == sorted(ranks)
            (now,) = [choice.cost for choice in choices if choice.color == colors[v]]
            for color, cost, blockers in choices:
                moved = colors | {v: color}
                assert model.is_valid(moved, pairs) == (not blockers)
                assert model.cost(moved) - model.cost(colors) == cost - now
                in_the_way = {w for w in pairs.adj.get(v, ()) if colors[w] == color}
                in_the_way |= {w for _, *ends in model.broken_rules(moved) for w in ends} - {v}
                assert {blocker.vertex for blocker in blockers} - {None} == in_the_way


def test_explain_names_each_rule():
    graph = Graph(max_colors=6, capacity=2, distance=2)
    graph.apply([("pin", name, color) for color, name in enumerate("vnfgs", 1)])
    graph.apply(
        [("unpin", "v"), ("insert", "v", "n"), ("insert", "n", "f"), ("separate", "v", "s")]
    )
    graph.apply([("join", "v", "ann", "bob"), ("join", "g", "bob", "ann"), ("set_size", "s", 2)])
    graph.apply([("allow", "v", range(1, 6)), ("penalize", "v", "n", [0, 7])])
    assert graph.explain("v") == [
        Choice(1, 7, ()),
        Choice(2, 0, (Blocker("edge", "n"),)),
        Choice(4, 0, (Blocker("group", "g", "ann"),)),
        Choice(6, 0, (Blocker("list"),)),
        Choice(3, 7, (Blocker("distance", "f"),)),
        Choice(5, 0, (Blocker("separate", "s"), Blocker("capacity"))),
    ]
    with pytest.raises(KeyError):
        graph.explain("nobody")


@pytest.mark.parametrize("algorithm", ["bipartite", "bipartite-implicit", "randomized", "buckets"])
def test_explain_knows_the_edges_of_every_algorithm(algorithm):
    graph = Graph(algorithm)
    graph.insert_edges(map(tuple, ["ab", "cd", "bd"]))
    choices = {choice.color: choice.blockers for choice in graph.explain("a")}
    assert choices[graph.color("a")] == ()
    assert choices[graph.color("b")] == (Blocker("edge", "b"),)


REFUSALS = [
    (
        {},
        [("pin", "a", 7), ("pin", "b", 7), ("join", "a", "bob"), ("join", "b", "cy", "bob")],
        "joining b to cy, ... makes two pins on color 7 clash: b and a are both in group bob",
        Blocker("group", "a", "bob"),
    ),
    (
        {"distance": 2},
        [("pin", "a", 7), ("pin", "c", 7), ("insert", "a", "b"), ("insert", "b", "c")],
        "edge b-c makes two pins on color 7 clash: c and a have a common neighbor",
        Blocker("distance", "a"),
    ),
    (
        {},
        [("insert", "a", "b"), ("insert", "b", "c"), ("configure", {"distance": 2})],
        "configure does not recolor, but a and c, both of color 1, have a common neighbor",
        Blocker("distance", "c"),
    ),
    (
        {"max_colors": 2, "capacity": 100},
        [("set_size", exam, 70) for exam in "abc"],
        "the size 70 of c does not fit: there is no coloring within max_colors=2 and capacity=100, "
        "since the sizes add up to 210",
        Blocker("capacity"),
    ),
    (
        {"max_colors": 3},
        [("insert", *edge) for edge in ("ab", "ac", "ad", "bc", "bd", "cd")],
        "edge c-d does not fit: there is no coloring within max_colors=3, "
        "since a, b, c and d must all differ",
        Blocker("edge", "a"),
    ),
    (
        {"max_colors": 2},
        [("join", exam, "ann") for exam in "abc"],
        "joining c to ann does not fit: there is no coloring within max_colors=2, "
        "since a, b and c must all differ",
        Blocker("group", "b", "ann"),
    ),
    (
        {},
        [("order", "a", "b"), ("tie", "b", "c"), ("order", "c", "a", 0)],
        "ordering c before a would close a cycle of orders through b, c and a",
        Blocker("order", "b"),
    ),
    (
        {},
        [("insert", "a", "c"), ("tie", "a", "b"), ("tie", "b", "c")],
        "tying b to c is impossible: a, b and c must share a color, "
        "but a and c are joined by an edge",
        Blocker("edge", "a"),
    ),
    (
        {"max_colors": 5},
        [("separate", "a", "b", 5)],
        "separating a and b needs a gap of 5, for which max_colors=5 has no room",
        Blocker("max_colors"),
    ),
    (
        {},
        [("pin", "a", 2), ("pin", "b", 3), ("separate", "a", "b", 2)],
        "separating a and b makes the pins on colors 3 and 2 clash: b and a are separated",
        Blocker("separate", "a"),
    ),
]


@pytest.mark.parametrize(("options", "updates", "message", "blocker"), REFUSALS)
def test_a_refusal_names_its_cause(options, updates, message, blocker):
    (refused,) = Graph(**options).apply(updates).rejected
    assert (refused.index, refused.message) == (len(updates) - 1, message)
    assert blocker in refused.blockers


def test_an_error_keeps_its_blockers_and_its_cycle_in_a_pickle():
    graph = Graph()
    graph.order("a", "b")
    with pytest.raises(ColoringError) as refused:
        graph.order("b", "a")
    error = pickle.loads(pickle.dumps(refused.value))
    assert (error.reason, error.proved, set(error.cycle)) == ("conflict", True, {"a", "b"})
    assert {blocker.vertex for blocker in error.blockers} == {"a", "b"}
