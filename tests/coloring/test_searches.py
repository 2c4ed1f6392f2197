"""Repairs are minimal, colorable graphs are not refused, and `compact` finds hard colorings."""

import itertools
import pickle
import random
from collections import Counter

import networkx as nx
import pytest

from coloring import ColoringError, Graph
from pipeline import read_graph
from tests.support.checked_graph import COMPILED, compiled_only
from tests.support.real_graphs import real_graph

SEEDS = 90 if COMPILED else 24


class Plan:
    """The rules as plain data, which can list every coloring that satisfies them."""

    def __init__(self, max_colors, capacity=None):
        self.palette, self.capacity = range(1, max_colors + 1), capacity
        self.pairs, self.groups, self.lists, self.pins, self.sizes = set(), {}, {}, {}, {}

    def after(self, op, vertex, operand):
        plan = pickle.loads(pickle.dumps(self))
        if op == "insert":
            plan.pairs.add((vertex, operand))
        elif op == "join":
            plan.pairs |= {(vertex, w) for w in plan.groups.get(operand, ()) if w != vertex}
            plan.groups.setdefault(operand, set()).add(vertex)
        else:
            {"allow": plan.lists, "pin": plan.pins, "set_size": plan.sizes}[op][vertex] = operand
        return plan

    def colorings(self, count):
        partial = [()]
        for v in range(count):
            earlier = [sum(pair) - v for pair in self.pairs if max(pair) == v]
            partial = [
                (*colors, color)
                for colors in partial
                for color in self.palette
                if color in self.lists.get(v, self.palette) and color == self.pins.get(v, color)
                if all(colors[w] != color for w in earlier)
            ]
        return [colors for colors in partial if self._has_room(colors)]

    def _has_room(self, colors):
        loads = Counter()
        for v, color in enumerate(colors):
            loads[color] += self.sizes.get(v, 1)
        return self.capacity is None or max(loads.values()) <= self.capacity


def random_update(generator, count, ops, max_colors):
    u, v = generator.sample(range(count), 2)
    colors = range(1, max_colors + 1)
    operands = {"insert": v, "join": v % 3, "pin": generator.choice(colors), "set_size": v % 4}
    op = generator.choice(ops)
    return op, u, operands.get(op, sorted(generator.sample(colors, 2)))


@pytest.mark.parametrize(
    ("ops", "options"),
    [
        (["insert"], {"max_colors": 2}),
        (["insert"], {"max_colors": 3}),
        (["insert"] * 4 + ["pin"], {"max_colors": 4}),
        (["insert", "insert", "join", "allow"], {"max_colors": 3}),
        (["insert", "insert", "set_size", "allow", "pin"], {"max_colors": 3, "capacity": 4}),
    ],
    ids=str,
)
def test_an_update_is_refused_only_if_no_coloring_exists_and_edges_move_the_fewest(ops, options):
    outcomes, count = Counter(), 7
    for seed in range(SEEDS // (3 if options["max_colors"] > 3 else 1)):
        generator, graph, plan = random.Random(seed), Graph(**options), Plan(**options)
        graph.apply(("add_vertex", v) for v in range(count))
        for _ in range(20):
            op, vertex, operand = random_update(generator, count, ops, options["max_colors"])
            before, wanted = [*map(graph.color, range(count))], plan.after(op, vertex, operand)
            colorings = wanted.colorings(count)
            try:
                changes = getattr(graph, op)(vertex, operand)
            except ColoringError as refusal:
                assert (colorings, refusal.proved) == ([], True), (seed, str(refusal))
                outcomes["refused"] += 1
                continue
            plan = wanted
            assert tuple(map(graph.color, range(count))) in colorings
            if op == "insert":
                least = min(sum(map(int.__ne__, before, colors)) for colors in colorings)
                assert len(changes) == least, seed
            outcomes["searched"] += len(changes) > 1
    assert outcomes["refused"] and outcomes["searched"]


def test_a_color_that_is_allowed_and_unused_is_free():
    graph = Graph(max_colors=3, budget=256)
    graph.insert_edges([("a", "b"), ("c", "d")])
    assert [change.color for change in graph.insert("a", "c")] == [3]


@compiled_only
def test_two_long_paths_are_joined_within_two_colors():
    graph = Graph(max_colors=2)
    for start in (0, 100_000):
        graph.insert_edges(itertools.pairwise(range(start, start + 30_000)))
    assert len(graph.insert(0, 100_000)) == 30_000


@pytest.mark.parametrize("options", [lambda n: {"budget": 256}, lambda n: {"max_colors": n // 2}])
def test_a_large_group_costs_no_search_and_no_look_at_every_color(options):
    def steps_a_join(jobs):
        graph = Graph(**options(jobs))
        graph.apply(("join", job, "disk") for job in range(jobs))
        return graph._editor.recorder.work / jobs

    assert steps_a_join(2000) < 2 * steps_a_join(200)


def test_sizes_that_add_up_to_too_much_are_a_proof():
    graph = Graph(max_colors=25, capacity=10)
    (rejected,) = graph.apply(("add_vertex", v) for v in range(251)).rejected
    assert (rejected.index, rejected.proved) == (250, True)


def test_only_a_budget_cuts_the_search_short_and_the_refusal_says_so():
    edges = [*itertools.pairwise(range(10)), *itertools.pairwise(range(20, 30)), (0, 20)]
    assert Graph(max_colors=2).insert_edges(edges).rejected == ()
    (rejected,) = Graph(max_colors=2, budget=3).insert_edges(edges).rejected
    assert (rejected.proved, "found with budget=3." in rejected.message) == (False, True)


def test_a_large_clique_is_a_proof():
    (rejected,) = Graph(max_colors=19).insert_edges(itertools.combinations(range(20), 2)).rejected
    assert (rejected.proved, "there is no coloring" in rejected.message) == (True, True)


def planted(vertices, colors, density, seed):
    """The edges of a random graph for which `v % colors + 1` is a proper coloring."""
    edges = [
        (u, v) for u, v in nx.gnp_random_graph(vertices, density, seed).edges if (u - v) % colors
    ]
    random.Random(seed).shuffle(edges)
    return edges


@pytest.mark.parametrize("has_rules", [False, True])
def test_compact_finds_a_hidden_coloring_and_keeps_the_rules(has_rules):
    vertices, colors, density = (240, 12, 0.5) if COMPILED else (45, 5, 0.6)
    graph, edges = Graph(), planted(vertices, colors, density, seed=1)
    if has_rules:
        graph.apply([("pin", 0, 1), ("pin", 1, 2), ("allow", 2, [3, 4])])
        graph.apply(("join", v, "one of each") for v in range(colors))
    edges += [(v, f"leaf {v}") for v in range(vertices)]
    graph.insert_edges(edges)
    assert graph.num_colors > colors + 2
    graph.compact(3_000_000 if COMPILED else 5000)
    graph._editor.check()
    assert graph.num_colors == colors
    assert all(graph.color(u) != graph.color(v) for u, v in edges)
    if has_rules:
        assert [graph.color(0), graph.color(1), graph.color(2) in (3, 4)] == [1, 2, True]


@compiled_only
@pytest.mark.parametrize(
    ("name", "colors"),
    [
        ("dimacs/DSJC250.5.col", 28),
        ("dimacs/le450_15c.col.gz", 15),
        ("temporal/soc-sign-bitcoinotc.csv.gz", 12),
    ],
)
def test_compact_on_dense_structured_and_sparse_graphs(name, colors):
    assert read_graph(real_graph(name), compact=3_000_000).num_colors == colors


def test_a_list_that_needs_its_color_does_not_stop_compact():
    graph = Graph()
    graph.insert_edges((u, v) for u, v in itertools.combinations(range(8), 2) if u // 2 != v // 2)
    graph.apply([("allow", "choosy", [9]), *[("remove_vertex", v) for v in (0, 1)]])
    graph.apply(("delete", *edge) for edge in graph.edges())
    graph.compact()
    assert graph.color_counts() == {9: 7}


def test_compact_follows_from_the_graph_alone_and_spares_what_is_not_in_the_way():
    size = 120 if COMPILED else 30
    graph = Graph()
    graph.insert_edges(planted(size, size, 0.5, seed=2))
    graph.insert_edges(itertools.pairwise(range(1000, 1200)))
    restored, budget = pickle.loads(pickle.dumps(graph)), 300_000 if COMPILED else 3000
    changes = graph.compact(budget)
    assert restored.compact(budget) == changes != ()
    assert all(change.vertex < 1000 for change in changes)
    graph._editor.check()


def test_colors_fall_by_themselves_at_the_same_update_however_it_comes():
    updates = [("insert", u, v) for u, v in itertools.combinations(range(6), 2)]
    updates += [("delete", u, v) for _, u, v in updates if (u + v) % 2 == 0]
    updates += [("add_vertex", v) for v in range(10, 14)]
    single, batched = (Graph(budget=100, tidy_every=len(updates)) for _ in range(2))
    for op, *operands in updates:
        assert single.num_colors == 6 or op == "insert"
        single.preview([("add_vertex", "never")] * 30)
        single = pickle.loads(pickle.dumps(single))
        getattr(single, op)(*operands)
    batched.apply(updates)
    assert (single.num_colors, single.colors()) == (2, batched.colors())


def test_tidying_needs_a_budget():
    with pytest.raises(ValueError, match="tidy_every needs budget"):
        Graph(tidy_every=100)
