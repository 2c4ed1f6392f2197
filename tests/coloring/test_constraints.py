"""Groups, lists, capacity, distance and weights, alone and together."""

import itertools
import pickle
import random

import pytest

from benchmarks.rules import shapes
from coloring import ColoringError, Graph
from tests.support.checked_graph import COMPILED, attempt, compiled_only, set_limits
from tests.support.constraint_oracle import CheckedRulesGraph, random_update

CASES = [
    ("general", {}),
    ("sparse", {"budget": 20, "lower_on_delete": True}),
    ("general", {"capacity": 4, "budget": 20}),
    ("sparse", {"distance": 2}),
    ("general", {"capacity": 3, "max_colors": 4, "distance": 2, "lower_on_delete": True}),
    ("fewest-clashes", {"max_colors": 2}),
    ("fewest-clashes", {"max_colors": 3, "budget": 20}),
]


@pytest.mark.parametrize("seed", range(4 if COMPILED else 1))
@pytest.mark.parametrize(("algorithm", "options"), CASES)
def test_random_updates_and_restores_agree_with_the_oracle(algorithm, options, seed):
    rng, judged = random.Random(seed), CheckedRulesGraph(algorithm, **options)
    for _ in range(250):
        judged.do(*random_update(rng, weights=algorithm == "fewest-clashes"))
        if rng.random() < 0.1:
            rng.choice([judged.snapshot, judged.restore])()


SMALL = [
    *(("insert", u, v) for u, v in itertools.combinations(range(3), 2)),
    *(("join", v, "g") for v in (0, 1, 3)),
    *(("allow", v, colors) for v, colors in [(0, (1,)), (1, (1, 2)), (2, (2,))]),
    ("pin", 1, 1),
    ("pin", 3, 2),
    ("set_size", 0, 2),
]


@pytest.mark.parametrize("options", [{}, {"capacity": 2}, {"distance": 2}])
def test_of_all_small_cases_just_the_impossible_are_refused(options):
    for updates in itertools.permutations(SMALL, 3 if COMPILED else 2):
        judged = CheckedRulesGraph(max_colors=2, budget=64, **options)
        for update in updates:
            is_possible = judged.model.after(*update).can_be_colored(2)
            assert isinstance(judged.do(*update), str) != is_possible, updates


@pytest.mark.parametrize(("algorithm", "options"), CASES)
def test_a_copy_counts_the_same_work(algorithm, options):
    rng, graph = random.Random(7), Graph(algorithm, **options)
    for _ in range(60):
        twin = pickle.loads(pickle.dumps(graph))
        updates = [random_update(rng, 14) for _ in range(10)]
        steps = []
        for one in (graph, twin):
            before = one._editor.recorder.work
            steps.append((one.apply(updates), one._editor.recorder.work - before))
        assert steps[0] == steps[1]


def test_a_large_group_takes_one_change_a_member():
    graph, jobs = Graph(budget=256), 3000 if COMPILED else 100
    assert [graph.join(job, "disk") for job in range(jobs)] == [
        ((j, j + 1, None),) for j in range(jobs)
    ]
    graph.leave(7, "disk")
    assert graph.join("late", "disk") == (("late", 8, None),)
    assert (graph.num_edges, len(graph.lower_bound())) == (0, jobs)


def test_two_vertices_differ_until_the_last_thing_that_they_share_is_gone():
    graph = Graph(lower_on_delete=True)
    graph.apply([("join", 1, "a", "b"), ("join", 2, "a", "b"), ("insert", 1, 2)])
    assert graph.leave(2, "a") == graph.delete(1, 2) == ()
    assert graph.remove_group("b") == ((2, 1, 2),)
    assert (graph.members("a"), graph.members("b"), graph.groups(2)) == ([1], [], [])


def test_a_list_moves_a_neighbor_even_with_no_budget():
    graph = Graph()
    graph.insert("a", "b")
    graph.allow("a", [2412, 2437])
    graph.allow("b", [2412])
    assert graph.colors() == {"a": 2437, "b": 2412}


def test_renumber_closes_the_gaps_that_pins_and_lists_let_it():
    graph = Graph()
    graph.apply([("pin", v, 10 * v) for v in (1, 2, 3, 4)])
    graph.apply([("unpin", 1), ("unpin", 2), ("unpin", 3), ("allow", 2, [3, 20])])
    graph.renumber()
    assert graph.colors() == {1: 1, 2: 3, 3: 2, 4: 40}


def test_configure_keeps_the_colors_or_is_refused():
    graph = Graph(max_colors=2)
    graph.insert_edges([(1, 2), (2, 3)])
    colors = graph.colors()
    for options, reason in [
        ({"max_colors": 1}, "too_many_colors"),
        ({"capacity": 1}, "conflict"),
        ({"distance": 2}, "conflict"),
        ({"emit_changes": False}, "unsupported"),
        ({"colour": 3}, "malformed"),
    ]:
        with pytest.raises(ColoringError) as refused:
            graph.configure(**options)
        assert (refused.value.reason, graph.options) == (reason, {"max_colors": 2})
    assert graph.configure(max_colors=None, budget=8) == ()
    assert (graph.colors(), graph.options) == (colors, {"budget": 8})
    graph.insert(1, 3)


def test_compact_stops_at_a_lower_bound():
    graph = Graph()
    graph.insert_edges(itertools.combinations(range(6), 2))
    before = graph._editor.recorder.work
    assert graph.compact(2**30) == ()
    assert graph._editor.recorder.work - before < 10_000


@pytest.mark.parametrize(
    ("algorithm", "update"),
    [
        *(("bipartite", update) for update in [("join", 1, "g"), ("allow", 1, [1]), ("renumber",)]),
        *(("randomized", update) for update in [("tie", 1, 2), ("improve",)]),
    ],
)
def test_what_an_algorithm_lacks_is_refused_by_name(algorithm, update):
    (refused,) = Graph(algorithm).apply([update]).rejected
    assert (refused.reason, refused.message.split()[0]) == ("unsupported", update[0])


@pytest.mark.parametrize("colors", [[], "12", 3, [0], [1.5], [True], [70_000], {"a": 1}])
def test_a_bad_list_is_malformed(colors):
    graph = Graph()
    assert (attempt(graph, ("allow", 1, colors)), len(graph)) == ("malformed", 0)


def test_limits_refuse_groups_and_lists():
    graph = Graph()
    set_limits(graph, max_group_size=2, max_memberships=3, max_list_length=2)
    graph.apply([("join", 1, "a"), ("join", 2, "a")])
    for update in [("join", 3, "a"), ("join", 3, "b", "c"), ("allow", 3, [1, 2, 3])]:
        assert (attempt(graph, update), len(graph)) == ("limit", 2)


def test_the_lightest_edge_of_an_odd_cycle_takes_the_clash():
    graph = Graph("fewest-clashes", max_colors=2, budget=16)
    for v, weight in enumerate([5, 5, 2, 5, 5]):
        graph.insert(v, (v + 1) % 5, weight=weight)
    assert (graph.clashes(), graph.clash_weight) == ([(2, 3, 2)], 2)
    graph.insert(2, 3, weight=9)
    assert graph.clash_weight == 5
    graph.delete(*graph.clashes()[0][:2])
    assert graph.clashes() == []
    assert attempt(graph, ("insert", 7, 8, 0)) == "malformed"


def test_other_algorithms_ignore_a_weight():
    assert Graph().apply([("insert", 1, 2, "heavy")]).rejected == ()


def test_a_whole_number_may_be_written_with_a_point():
    graph = Graph("fewest-clashes", max_colors=1.0)
    updates = [("insert", 1, 2, 5.0), ("pin", 1, 1.0), ("allow", 2, [1.0]), ("compact", 1e2)]
    assert (graph.apply(updates).rejected, graph.clashes()) == ((), [(1, 2, 5)])
    assert repr(graph.options) == "{'max_colors': 1}"


@compiled_only
@pytest.mark.parametrize("name", shapes(1))
def test_a_rule_reads_only_what_it_applies_to(name):
    """If an update took time linear in the graph's size, each case would take many minutes."""
    options, setup, updates = shapes(300_000)[name]
    graph = Graph(emit_changes=False, **options)
    assert graph.apply(setup + updates).rejected == ()
    assert graph.num_colors == (2 if "far" in graph else len(graph))
