"""`general` and `sparse` with no search: the rule, the bounds, and the paper's pseudo-code."""

import math
import random

import networkx as nx
import pytest

from coloring import Graph
from tests.support.checked_graph import (
    COMPILED,
    CheckedGraph,
    apply_changes,
    compiled_only,
    low_threshold_graph,
    toggle_sequences,
)
from tests.support.graph_machine import GraphMachine, run_machine

both = pytest.mark.parametrize("algorithm", ["general", "sparse"])
lowering = pytest.mark.parametrize("lower_on_delete", [False, True])


class Rule:
    """A naive model of which color each vertex gets under `general` and `sparse`."""

    def __init__(self, lower_on_delete=False):
        self.graph = nx.Graph()
        self.colors = {}
        self.lower_on_delete = lower_on_delete

    def free(self, v):
        taken = {self.colors[w] for w in self.graph[v]}
        return min(set(range(1, len(taken) + 2)) - taken)

    def lower(self, *ends):
        end = min(ends, key=lambda v: (self.free(v) - self.colors[v], self.graph.degree[v]))
        if self.lower_on_delete:
            self.colors[end] = self.free(end)

    def do(self, op, u, v=None):
        if op == "insert" and u != v:
            self.graph.add_edge(u, v)
            if self.colors.setdefault(u, 1) == self.colors.setdefault(v, 1):
                end = min(v, u, key=lambda w: (self.free(w), self.graph.degree[w]))
                self.colors[end] = self.free(end)
        elif op == "delete" and self.graph.has_edge(u, v):
            self.graph.remove_edge(u, v)
            self.lower(v, u)
        elif op == "add_vertex":
            self.graph.add_node(u)
            self.colors.setdefault(u, 1)


class RuleMachine(GraphMachine):
    def __init__(self, algorithm, lower_on_delete):
        super().__init__()
        self.checked = CheckedGraph(algorithm, lower_on_delete=lower_on_delete)
        self.rule = Rule(lower_on_delete)

    def do(self, op, u, v=None):
        stored = self.checked.graph.stored_recolorings
        outcome = self.checked.do(op, u) if v is None else self.checked.do(op, u, v)
        assert isinstance(outcome, str) == (op == "insert" and u == v)
        if op == "remove_vertex" and u in self.rule.graph:
            neighbors = set(self.rule.graph[u])
            self.rule.graph.remove_node(u)
            del self.rule.colors[u]
            for w in filter(neighbors.__contains__, self.checked.graph):
                self.rule.lower(w)
        else:
            self.rule.do(op, u, v)
            assert self.checked.graph.stored_recolorings - stored <= 1
        assert self.checked.subscriber_colors == self.rule.colors
        assert all(color <= self.checked.max_degree + 1 for color in self.rule.colors.values())


@both
@lowering
def test_state_machine(algorithm, lower_on_delete):
    run_machine(lambda: RuleMachine(algorithm, lower_on_delete))


@lowering
@pytest.mark.parametrize(
    ("vertices", "length"), [(5, 5 if COMPILED else 4), pytest.param(4, 6, marks=pytest.mark.slow)]
)
def test_every_short_sequence(vertices, length, lower_on_delete):
    # Many sequences share a prefix. `rule_after` remembers each prefix, so it is checked only once.
    rule_after = {(): Rule(lower_on_delete)}
    for updates in toggle_sequences(vertices, length):
        graphs = [
            low_threshold_graph(name, lower_on_delete=lower_on_delete)
            for name in ("general", "sparse")
        ]
        for done, update in enumerate(updates, 1):
            general, sparse = (getattr(graph, update[0])(*update[1:]) for graph in graphs)
            if updates[:done] in rule_after:
                continue
            rule = Rule(lower_on_delete)
            rule.graph.add_edges_from(rule_after[updates[: done - 1]].graph.edges)
            rule.colors = rule_after[updates[: done - 1]].colors.copy()
            rule.do(*update)
            assert general == sparse, updates
            assert graphs[0].colors() == rule.colors, updates
            if done < length:
                rule_after[updates[:done]] = rule
                for graph in graphs:
                    graph._editor.check()


@both
@lowering
def test_dense_churn_at_real_thresholds(algorithm, lower_on_delete):
    """Degrees cross the real thresholds both ways, and there are over thirty colors."""
    rng = random.Random(1)
    graph, rule, told = Graph(algorithm, lower_on_delete=lower_on_delete), Rule(lower_on_delete), {}
    vertices = 90 if COMPILED else 45
    most_colors = 0
    for share in (0.98, 0.05, 0.7):
        for _ in range(vertices * vertices * 3 // 2):
            update = "insert" if rng.random() < share else "delete", *rng.sample(range(vertices), 2)
            apply_changes(told, getattr(graph, update[0])(*update[1:]))
            rule.do(*update)
        assert told == rule.colors
        most_colors = max(most_colors, graph.num_colors)
        graph._editor.check()
    assert most_colors > vertices // 3


@both
def test_counts_grow_when_every_covered_color_is_taken(algorithm):
    graph = low_threshold_graph(algorithm)
    graph.apply([("insert", u, v) for v in range(40) for u in range(v)])
    assert sorted(graph.colors().values()) == list(range(1, 41))
    graph._editor.check()


def test_high_vertices_stay_few_as_the_threshold_rises():
    graph = Graph()
    general = graph._editor.store.algorithm
    for hub in range(60):
        # Each hub's degree just reaches the threshold, which later rises far above most hubs.
        while hub not in graph or graph.degree(hub) < general.threshold:
            graph.insert(hub, ("leaf", graph.num_edges))
        assert general.threshold == max(32, math.ceil(math.sqrt(2 * graph.num_edges)))
    degrees = [graph.degree(vertex) for vertex in graph]
    expected = [v for v, degree in enumerate(degrees) if 2 * degree >= general.threshold]
    assert general.high_vertices() == expected
    assert len(expected) < 60
    graph._editor.check()


@both
@compiled_only
def test_a_hub_that_is_recolored_again_and_again(algorithm):
    """If a lookup, a delete or finding a free color were O(degree), this would take hours."""
    leaves = 300_000
    graph = Graph(algorithm, emit_changes=False, lower_on_delete=True)
    graph.apply([("insert", hub, leaf) for leaf in range(leaves) for hub in ("a", "b")])
    before = graph.stored_recolorings
    graph.apply([("insert", "a", "b"), ("delete", "a", "b")] * leaves)
    assert graph.stored_recolorings - before == 2 * leaves
    graph.apply([("delete", "a", leaf) for leaf in range(leaves)])
    assert (graph.degree("a"), graph.degree("b"), graph.max_degree) == (0, leaves, leaves + 1)


# The tests below cover the mistakes in the paper's pseudo-code.


def play(algorithm, *updates):
    checked = CheckedGraph(algorithm)
    for update in updates:
        checked.do(*update)
    return checked


def inserts(*edges):
    return [("insert", u, v) for u, v in edges]


def test_insert_counts_the_new_edge_before_it_recolors():
    checked = play("general", *inserts((1, 2), (1, 0), (1, 5)))
    # Vertex 1 was added first, so its internal number is 0.
    assert 0 in checked.graph._editor.store.algorithm.high_vertices()
    checked.do("insert", 4, 1)
    assert checked.subscriber_colors[4] != checked.subscriber_colors[1]


def test_a_vertex_that_turns_high_counts_the_new_neighbor_once():
    graph = Graph(lower_on_delete=True)
    graph.apply(inserts(*[("hub", leaf) for leaf in range(31)]))
    graph.insert("hub", 31)
    assert graph._editor.store.algorithm.high_vertices() == [0]
    graph._editor.check()  # recounts the neighbors' colors


def test_a_vertex_turns_high_although_no_degree_equals_the_root_of_2m():
    graph = Graph(emit_changes=False)
    graph.apply(inserts(*[(2 * pair, 2 * pair + 1) for pair in range(601)]))
    for leaf in range(1, 40):
        graph.insert(0, 2 * leaf)
        assert graph.degree(0) != math.sqrt(2 * graph.num_edges)
    assert graph._editor.store.algorithm.high_vertices() == [0]


def test_delete_takes_a_vertex_off_the_high_list_with_its_counts():
    edges = [("hub", leaf) for leaf in range(32)]
    graph = Graph()
    graph.apply(inserts(*edges))
    graph.apply([("delete", *edge) for edge in edges])
    assert graph._editor.store.algorithm.high_vertices() == []
    graph.apply(inserts(*edges))
    assert graph._editor.store.algorithm.high_vertices() == [0]
    graph._editor.check()


def test_sparse_gets_back_the_colors_of_its_out_neighbors():
    checked = play("sparse", *inserts((4, 3), (0, 4), (2, 0)), ("delete", 0, 4), ("insert", 3, 0))
    assert checked.max_degree == 2
    assert max(checked.subscriber_colors.values()) <= 3
