"""The four bipartite algorithms: their rules, their bounds, and the paper's pseudo-code."""

import copy
import math
import random
import tracemalloc

import networkx as nx
import pytest

from coloring import ColoringError, Graph
from pipeline.workloads import random_graph, worst_case
from tests.support.bipartite import BIPARTITE, INSERT_ONLY, TWO_COLORINGS, inserts, path
from tests.support.checked_graph import (
    COMPILED,
    CheckedGraph,
    apply_changes,
    attempt,
    compiled_only,
    low_threshold_graph,
    stored_form,
    toggle_sequences,
)
from tests.support.graph_machine import GraphMachine, run_machine

each = pytest.mark.parametrize("algorithm", BIPARTITE)


class Rule:
    """A naive model of which color each vertex gets under a bipartite algorithm."""

    def __init__(self, algorithm):
        self.algorithm = algorithm
        self.graph = nx.Graph()
        self.colors = {}

    def after(self, update):
        twin = Rule(self.algorithm)
        twin.graph, twin.colors = self.graph.copy(), self.colors.copy()
        return twin, twin.do(*update)

    def do(self, op, u, v=None):
        """Apply an update. Returns the reason for a refusal, or the number of recolorings."""
        if op == "insert":
            return self._insert(u, v)
        if op == "add_vertex":
            self.graph.add_node(u)
            self.colors.setdefault(u, 1)
        elif self.algorithm in INSERT_ONLY:
            return "unsupported"
        elif op == "delete":
            self.graph.remove_edges_from([(u, v)])
        else:
            self.graph.remove_nodes_from([u])
            self.colors.pop(u, None)
        return 0

    def _insert(self, u, v):
        if u == v:
            return "self_loop"
        self.do("add_vertex", u)
        self.do("add_vertex", v)
        from_u, from_v = (nx.single_source_shortest_path_length(self.graph, end) for end in (u, v))
        if from_u.get(v, 1) % 2 == 0:
            return "odd_cycle"
        self.graph.add_edge(u, v)
        if self.colors[u] != self.colors[v]:
            return 0
        if self.algorithm in TWO_COLORINGS:
            smaller = min(from_v, from_u, key=len)
            self.colors |= {w: 3 - self.colors[w] for w in smaller}
            return len(smaller)
        end = min(v, u, key=self._above_the_other_side)
        self.colors[end] = self._above_the_other_side(end)
        return 1

    def _above_the_other_side(self, v):
        distances = nx.single_source_shortest_path_length(self.graph, v)
        return 1 + max(self.colors[w] for w, distance in distances.items() if distance % 2)


def counts(graph):
    return graph.stored_recolorings, graph.visible_recolorings


class RuleMachine(GraphMachine):
    """Checks a graph against `Rule`, along with a second graph, `quiet`, that emits no changes.

    Emitting no changes takes other code paths. `quiet` is never restored.
    """

    def __init__(self, algorithm):
        super().__init__()
        self.checked = CheckedGraph(algorithm)
        self.quiet = low_threshold_graph(algorithm, emit_changes=False)
        self.rule = Rule(algorithm)

    def do(self, *update):
        stored, visible = counts(self.quiet)
        expected, outcome = self.rule.do(*update), self.checked.do(*update)
        assert attempt(self.quiet, update) == (expected if isinstance(expected, str) else ())
        if isinstance(expected, str):
            assert outcome == expected
            expected = 0
        stored += expected if self.rule.algorithm == "bipartite-explicit" else min(expected, 1)
        assert (
            counts(self.quiet) == counts(self.checked.undisturbed) == (stored, visible + expected)
        )
        self.quiet._editor.check()
        assert self.checked.subscriber_colors == self.quiet.colors() == self.rule.colors
        assert nx.is_bipartite(self.checked.oracle)


@each
def test_state_machine(algorithm):
    run_machine(lambda: RuleMachine(algorithm), examples=40 if algorithm == "bipartite" else 20)


@each
@pytest.mark.parametrize(
    ("vertices", "length"),
    [(5, 4), *[pytest.param(*size, marks=pytest.mark.slow) for size in ((5, 5), (4, 6))]],
)
def test_every_short_sequence(algorithm, vertices, length):
    """The last update of each sequence is made on a restored graph too."""
    rule_after = {(): Rule(algorithm)}
    for updates in toggle_sequences(vertices, length):
        if algorithm in INSERT_ONLY and any(op == "delete" for op, _, _ in updates[:-1]):
            continue
        graph, told = low_threshold_graph(algorithm), {}
        for done, update in enumerate(updates, 1):
            restored = graph.copy() if done == length else None
            outcome = attempt(graph, update)
            apply_changes(told, () if isinstance(outcome, str) else outcome)
            if updates[:done] in rule_after:
                continue
            rule, expected = rule_after[updates[: done - 1]].after(update)
            assert outcome == expected or {type(outcome), type(expected)} == {tuple, int}, updates
            assert told == graph.colors() == rule.colors, updates
            graph._editor.check()
            if restored is None:
                rule_after[updates[:done]] = rule
            else:
                assert attempt(restored, update) == outcome, updates


def test_the_two_colorings_list_the_same_changes_in_the_same_order():
    graphs = [Graph(algorithm) for algorithm in TWO_COLORINGS]
    for update in random_graph(*((3000, 4000) if COMPILED else (300, 400)), bipartite=True):
        first, *others = (attempt(graph, update) for graph in graphs)
        assert others == [first, first]


@each
@pytest.mark.parametrize("emit_changes", [True, False])
def test_a_restored_graph_goes_on_word_for_word(algorithm, emit_changes):
    """A restore changes the forests, roots and order of neighbors, but must change no result."""
    churn = 600 if algorithm == "bipartite" else 0
    updates = list(random_graph(200, 260 if churn else 600, churn=churn, seed=3))
    undisturbed, graph = (
        low_threshold_graph(algorithm, emit_changes=emit_changes) for _ in range(2)
    )
    rule, log, refused = Rule(algorithm), [], 0
    graph._editor.start_journal()
    for step, update in enumerate(updates):
        result = graph.apply([update])
        assert result == undisturbed.apply([update])
        assert bool(result.rejected) == (rule.do(*update) == "odd_cycle")
        refused += len(result.rejected)
        log += filter(None, [graph._editor.take_effects()])
        if step % 150 == 149:
            log = list(graph._editor.snapshot(50))
        if step % 70 == 69:
            graph = low_threshold_graph(algorithm, emit_changes=emit_changes)
            graph._editor.start_journal()
            for effects in log:
                graph._editor.replay(effects)
            graph._editor.check()
            assert graph.colors() == rule.colors
    assert refused > 20
    assert stored_form(graph) == stored_form(undisturbed)


@pytest.mark.parametrize("shape", [nx.grid_2d_graph(14, 14), nx.ladder_graph(120)], ids=str)
def test_churn_at_real_thresholds(shape):
    rng = random.Random(1)
    edges = list(shape.edges)
    graph, rule = Graph("bipartite", emit_changes=False), Rule("bipartite")
    for share in (1.0, 0.9, 0.5, 0.95):
        for edge in rng.choices(edges, k=(4 if share == 1 else 1) * len(edges)):
            update = "insert" if rng.random() < share else "delete", *edge
            attempt(graph, update)
            rule.do(*update)
        graph._editor.check()
        assert graph.colors() == rule.colors
    assert graph._editor.store.algorithm.components.promotions > 0


def test_connectivity_through_insert_delete_and_color_alone():
    """The paper's reduction (section 2.1), which gives coloring connectivity's lower bound."""

    def connected(u, v):
        same = graph.color(u) == graph.color(v)
        detour = [(u, "a"), (v, "b"), ("a", "b")] if same else [(u, "a"), (v, "a")]
        outcomes = [attempt(graph, ("insert", *edge)) for edge in detour]
        for edge in detour:
            graph.delete(*edge)
        return outcomes[-1] == "odd_cycle"

    rng = random.Random(1)
    graph, oracle, answers = Graph("bipartite", emit_changes=False), nx.Graph(), []
    for op, u, v in random_graph(60, 45, churn=400, bipartite=True):
        getattr(graph, op)(u, v)
        (oracle.add_edge if op == "insert" else oracle.remove_edge)(u, v)
        u, v = rng.sample(list(oracle), 2)
        answers.append(connected(u, v))
        assert answers[-1] == nx.has_path(oracle, u, v)
    assert 100 < sum(answers) < len(answers) - 100


@pytest.mark.parametrize("algorithm", INSERT_ONLY)
@pytest.mark.parametrize("update", [("delete", 0, 1), ("delete", 7, 8), ("remove_vertex", 0)])
def test_an_insert_only_algorithm_names_the_one_that_deletes(algorithm, update):
    graph = Graph(algorithm)
    graph.insert(0, 1)
    with pytest.raises(ColoringError, match=r"use the algorithm bipartite$") as refusal:
        getattr(graph, update[0])(*update[1:])
    assert refusal.value.reason == "unsupported"
    assert list(graph.edges()) == [(0, 1)]


@each
def test_there_are_no_pins_and_no_search(algorithm):
    graph = Graph(algorithm)
    for update in ("pin", 0, 1), ("unpin", 0), ("compact", 10):
        assert attempt(graph, update) == "unsupported"
    assert len(graph) == 0
    with pytest.raises(ValueError, match="has no option 'budget'"):
        Graph(algorithm, budget=1)


@each
def test_a_damaged_stream_raises_or_gives_a_graph_that_can_be_used(algorithm):
    rng = random.Random(1)
    graph = Graph(algorithm)
    graph._editor.start_journal()
    graph.apply(random_graph(8, 9, churn=5))
    raised = 0
    for ops, vertices in [graph._editor.take_effects(), *stored_form(graph)] * 200:
        damaged, copied = bytearray(ops), Graph(algorithm)
        damaged[rng.randrange(len(ops))] = rng.randrange(12)
        try:
            copied._editor.replay((bytes(damaged), vertices))
        except ValueError as error:
            assert "damaged effects" in str(error)
            raised += 1
        else:
            copied.apply(random_graph(12, 20, churn=5))
            copied._editor.store.algorithm.adjacency.check()
    assert 100 < raised < 400


@each
@compiled_only
def test_ten_edges_cost_a_few_kilobytes(algorithm):
    updates = [*path(11), ("insert", 0, 2)]
    tracemalloc.start()
    graphs = [Graph(algorithm) for _ in range(100)]
    for graph in graphs:
        graph.apply(updates)
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert held / len(graphs) < 7000


@each
@compiled_only
def test_a_long_path_is_ordinary_input(algorithm):
    vertices = 300_000
    graph = Graph(algorithm, emit_changes=False)
    graph.apply(path(vertices))
    colors = copy.copy(graph).colors()
    assert colors == graph.colors() == {v: 1 + v % 2 for v in range(vertices)}


@compiled_only
def test_cutting_and_rejoining_a_long_path_never_walks_it():
    """The path is an odd cycle with one edge missing, so each rejoining flips one part's colors.

    That makes about 10**10 visible recolorings in all.
    """
    rng = random.Random(1)
    vertices, rounds = 400_001, 120_000
    graph = Graph("bipartite", emit_changes=False)
    graph.apply(path(vertices))
    stored, visible = counts(graph)
    gap, updates = vertices - 1, []
    for cut in rng.sample(range(vertices - 1), rounds):
        updates += [("delete", cut, cut + 1), ("insert", gap, (gap + 1) % vertices)]
        apart = abs(cut - gap)
        visible += min(apart, vertices - apart)
        gap = cut
    assert graph.apply(updates) == ((), ())
    assert counts(graph) == (stored + rounds, visible)
    assert sorted(graph.color_counts().values()) == [vertices // 2, vertices // 2 + 1]


@pytest.mark.parametrize("seed", range(3))
def test_log_stays_within_its_colors_at_every_size(seed):
    graph = Graph("bipartite-log")
    for _, u, v in random_graph(400, 1500, bipartite=True, seed=seed):
        graph.insert(u, v)
        assert max(graph.color_counts()) <= 1 + math.log2(len(graph))
    graph._editor.check()


# The tests below cover the mistakes in the paper's pseudo-code.


def play(algorithm, *updates):
    checked = CheckedGraph(algorithm)
    for update in updates:
        assert not isinstance(checked.do(*update), str)
    return checked


def test_union_explicit_recolors_inside_one_component():
    checked = play("bipartite-log", *inserts((3, 4), (0, 1), (3, 0)))
    assert checked.subscriber_colors[1] == checked.subscriber_colors[4]
    checked.do("insert", 1, 4)
    assert checked.subscriber_colors[1] != checked.subscriber_colors[4]


@pytest.mark.parametrize("edge", [("x", "y"), ("y", "x")])
def test_union_explicit_takes_sides_from_the_new_root(edge):
    """x is the root of the smaller set, so until the union its flag says "on the root's side".

    The sides become {x, p, q, r} and {y, z}. If the algorithm read the stale flag, x would avoid
    the colors of its own side instead of those of the other side.
    """
    checked = play("bipartite-log", *inserts(("y", "p"), ("y", "q"), ("y", "r"), ("x", "z")))
    assert checked.subscriber_colors["x"] == checked.subscriber_colors["y"] == 1
    checked.do("insert", *edge)
    assert checked.subscriber_colors[edge[1]] == 3


def test_an_insert_between_equal_colors_flips():
    checked = play("bipartite", *inserts((0, 1), (1, 2), (3, 4)))
    assert checked.do("insert", 3, 0) == ((3, 2, 1), (4, 1, 2))


@pytest.mark.parametrize("emit_changes", [True, False])
def test_links_and_cuts_move_roots_and_no_color(emit_changes):
    ring = [(v, (v + 1) % 6) for v in range(6)]
    for first in ring:
        for second in ring:
            graph = Graph("bipartite", emit_changes=emit_changes)
            graph.apply(inserts(*ring))
            before = graph.colors(), counts(graph)
            # The first delete finds a replacement edge, the second splits the component, and the
            # insert links the two parts again.
            for update in ("delete", *first), ("delete", *second[::-1]), ("insert", *first):
                assert attempt(graph, update) == ()
                graph._editor.check()  # compares the remembered colors with those of the trees
                assert (graph.colors(), counts(graph)) == before


def test_log_needs_no_memory_of_colors_that_a_side_has_lost():
    """The paper keeps a side's old colors forever, so a restored graph would choose otherwise."""
    checked = play("bipartite-log", *worst_case("bipartite-log", 64))
    checked.snapshot()
    checked.restore()
    for v in range(3, 64, 4):
        checked.do("insert", v, v ^ 2)
