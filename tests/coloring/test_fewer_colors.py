"""The `budget` and `max_colors` options, the `compact` op, and pins."""

import itertools
import random
import signal
import threading
import time

import networkx as nx
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import rule

from coloring import Change, ColoringError, Graph
from tests.support.checked_graph import (
    COMPILED,
    CheckedGraph,
    attempt,
    compiled_only,
    set_limits,
    stored_form,
)
from tests.support.graph_machine import VERTICES, GraphMachine, run_machine

both = pytest.mark.parametrize("algorithm", ["general", "sparse"])


def shuffled(source, seed=1):
    edges = list(source.edges)
    random.Random(seed).shuffle(edges)
    return edges


def built(edges, algorithm="general", **options):
    graph = Graph(algorithm, **options)
    assert not graph.insert_edges(edges).rejected
    return graph


def is_proper(graph):
    colors = graph.colors()
    return all(colors[u] != colors[v] for u, v in graph.edges())


class DialMachine(GraphMachine):
    """Applies the same updates to a `general` and a `sparse` graph, and checks both."""

    def __init__(self, **options):
        super().__init__()
        self.checked = CheckedGraph("general", **options)
        self.sparse = CheckedGraph("sparse", **options)
        # With no budget, an insert recolors at most one vertex, unless `max_colors` is set. Then it
        # recolors as many vertices as it takes to avoid a refusal.
        self.most_moved = options.get("budget", 10**9 if "max_colors" in options else 1)
        self.max_colors = options.get("max_colors", 10**9)

    @rule(vertex=VERTICES, color=st.sampled_from([1, 2, 3, 4, 2000, 10**9]))
    def pin(self, vertex, color):
        self.do("pin", vertex, color)

    @rule(vertex=VERTICES)
    def unpin(self, vertex):
        self.do("unpin", vertex)

    @rule(budget=st.sampled_from([0, 2, 50]))
    def compact(self, budget):
        self.do("compact", budget)

    @rule()
    def restore_sparse(self):
        self.sparse.snapshot()
        self.sparse.restore()

    def clashes(self, op, first, second=None):
        pins, oracle = self.checked.pins, self.checked.oracle
        if op == "insert":
            return first != second and first in pins and pins[first] == pins.get(second)
        return op == "pin" and any(pins.get(w) == second for w in oracle.adj.get(first, ()))

    def do(self, *update):
        clashes, colors = self.clashes(*update), self.checked.graph.num_colors
        outcome = self.checked.do(*update)
        assert outcome == self.sparse.do(*update)
        assert (outcome == "pin_conflict") == clashes
        assert all(color <= self.max_colors for color in self.checked.subscriber_colors.values())
        assert self.checked.pins.items() <= self.checked.subscriber_colors.items()
        if isinstance(outcome, str):
            assert outcome != "too_many_colors" or self.max_colors < 10**9
        elif update[0] == "insert":
            assert sum(change.previous is not None for change in outcome) <= self.most_moved
        elif update[0] == "compact":
            assert self.checked.graph.num_colors < colors if outcome else outcome == ()


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"budget": 1},
        {"budget": 3, "lower_on_delete": True},
        {"max_colors": 1},
        {"max_colors": 3},
        {"max_colors": 3, "budget": 30},
    ],
    ids=str,
)
def test_state_machine(options):
    run_machine(lambda: DialMachine(**options), examples=15)


@both
def test_a_restored_graph_continues_exactly(algorithm):
    """The graph is large enough to have hashed neighbor sets and long searches."""
    rng = random.Random(2)
    vertices, steps = (110, 24_000) if COMPILED else (25, 1200)
    undisturbed, restored = Graph(algorithm, budget=40), Graph(algorithm, budget=40)
    restored._editor.start_journal()
    log, longest = [], 0
    for step in range(steps):
        u, v = rng.sample(range(vertices), 2)
        update = rng.choices(
            [("insert", u, v), ("delete", u, v), ("remove_vertex", u), ("pin", u, v % 5 + 1),
             ("unpin", u), ("compact", 300)],
            [900, 90, 2, 2, 4, 2],
        )[0]  # fmt: skip
        outcome = attempt(undisturbed, update)
        assert attempt(restored, update) == outcome
        longest = max(longest, 0 if isinstance(outcome, str) else len(outcome))
        if step % (steps // 12) == 0:
            log += filter(None, [restored._editor.take_effects()])
            log = list(restored._editor.snapshot(100)) if rng.random() < 0.5 else log
            restored = Graph(algorithm, budget=40)
            for effects in log:
                restored._editor.replay(effects)
            restored._editor.start_journal()
    assert longest > 5
    assert stored_form(restored) == stored_form(undisturbed)
    assert is_proper(restored)


@compiled_only
def test_more_budget_gives_fewer_colors_and_at_last_beats_dsatur():
    source = nx.gnp_random_graph(120, 0.4, seed=1)
    colors = [built(shuffled(source), budget=budget).num_colors for budget in (0, 16, 1024)]
    assert colors[0] > colors[1] > colors[2]
    assert colors[2] < len(set(nx.greedy_color(source, "DSATUR").values()))


@both
def test_a_search_keeps_only_the_recolorings_that_were_forced(algorithm):
    graph = Graph(algorithm, budget=100)
    searched = 0
    for u, v in shuffled(nx.gnp_random_graph(40, 0.4, seed=3)):
        changes = graph.insert(u, v)
        searched += len(changes) > 2
        for vertex, _, previous in changes:
            assert previous is None or previous in map(graph.color, graph.neighbors(vertex))
    assert searched > 5


@both
def test_two_paths_are_joined_within_two_colors_if_the_budget_reaches(algorithm):
    edges = [*itertools.pairwise(range(6)), *itertools.pairwise(range(10, 16)), (0, 10)]
    assert built(edges, algorithm).num_colors == 3
    assert built(edges, algorithm, budget=5).num_colors == 3
    assert built(edges, algorithm, budget=20).num_colors == 2


@both
@pytest.mark.parametrize("budget", [0, 100])
def test_the_last_edge_of_k4_is_refused_at_three_colors(algorithm, budget):
    *edges, last = itertools.combinations("abcd", 2)
    graph = built(edges, algorithm, max_colors=3, budget=budget)
    before = stored_form(graph), graph.stored_recolorings
    with pytest.raises(
        ColoringError, match=r"edge c-d .* no coloring within max_colors=3, since"
    ) as refusal:
        graph.insert(*last)
    assert refusal.value.reason == "too_many_colors"
    assert (stored_form(graph), graph.stored_recolorings) == before


def test_one_color_refuses_an_edge_without_adding_its_ends():
    graph = Graph(max_colors=1)
    assert attempt(graph, ("insert", "a", "b")) == "too_many_colors"
    assert attempt(graph, ("pin", "a", 2)) == "too_many_colors"
    assert len(graph) == 0


@both
def test_compact_retires_the_colors_that_deletes_left(algorithm):
    graph = built(itertools.combinations(range(8), 2), algorithm)
    graph.apply([("delete", u, v) for u, v in graph.edges() if (u + v) % 2 == 0])
    assert graph.compact(budget=0) == ()
    assert len(graph.compact(budget=1000)) == 6  # emptying six color classes takes six recolorings
    assert graph.num_colors == 2
    assert graph.compact() == ()


def test_compact_that_saves_nothing_changes_nothing():
    graph = built(nx.mycielski_graph(4).edges, budget=100)
    graph._editor.start_journal()
    assert graph.num_colors == 4
    assert graph.compact(budget=500) == ()
    assert graph._editor.take_effects() is None


@compiled_only
def test_compact_finds_the_nine_colors_of_the_queens_graph():
    squares = list(itertools.product(range(8), repeat=2))
    graph = built(
        (p, q)
        for p, q in itertools.combinations(squares, 2)
        if p[0] == q[0] or p[1] == q[1] or abs(p[0] - q[0]) == abs(p[1] - q[1])
    )
    graph.compact(budget=300_000)
    assert graph.num_colors == 9
    assert is_proper(graph)


@both
def test_a_pin_moves_the_neighbors_and_holds(algorithm):
    graph = built([("hub", "a"), ("hub", "b")], algorithm, lower_on_delete=True)
    assert graph.pin("hub", 2) == (Change("hub", 2, 1), Change("a", 1, 2), Change("b", 1, 2))
    assert graph.pin("new", 2) == (Change("new", 2, None),)
    assert graph.insert("new", "c") == (Change("c", 1, None),)
    assert graph.delete("new", "c") == ()
    graph.unpin("new")
    assert graph.insert("hub", "new") == (Change("new", 1, 2),)


@both
@pytest.mark.parametrize(
    "updates",
    [
        [("pin", "a", 3), ("pin", "b", 3), ("insert", "a", "b")],
        [("insert", "a", "b"), ("pin", "a", 3), ("pin", "b", 3)],
    ],
)
def test_neighbors_pinned_alike_are_refused_in_either_order(algorithm, updates):
    [rejected] = Graph(algorithm).apply(updates).rejected
    assert (rejected.index, rejected.reason) == (2, "pin_conflict")


def test_a_pin_searches_where_colors_are_short():
    path = list(itertools.pairwise(range(6)))
    assert attempt(built(path, max_colors=2, budget=2), ("pin", 0, 2)) == "too_many_colors"
    assert len(built(path, max_colors=2).pin(0, 2)) == 6


def test_a_removed_vertex_takes_its_pin_along():
    graph = Graph()
    graph.apply([("pin", "a", 5), ("remove_vertex", "a"), ("add_vertex", "b")])
    assert graph.pins() == {}


@pytest.mark.parametrize("color", [0, -1, 2**31, 1.5, float("inf"), "1", True, None])
def test_a_pin_needs_a_real_color(color):
    graph = Graph()
    assert attempt(graph, ("pin", "a", color)) == "malformed"
    assert len(graph) == 0


def test_limits_cap_both_budgets():
    edges = shuffled(nx.gnp_random_graph(50, 0.5, seed=1))
    capped = Graph(budget=1000)
    set_limits(capped, max_budget=4, max_compact_budget=0)
    capped.insert_edges(edges)
    modest = built(edges, budget=4)
    assert capped.colors() == modest.colors()
    assert capped.compact(1000) == ()
    assert modest.compact(1000) != ()


@compiled_only
def test_hubs_do_not_make_a_hopeless_search_endless():
    hubs = "abc"
    graph = built([*itertools.combinations(hubs, 2), *itertools.product(hubs, range(100_000))])
    assert graph.compact(budget=20_000) == ()


@compiled_only
@pytest.mark.parametrize("op", ["insert", "compact"])
def test_a_long_search_lets_other_threads_run_and_survives_an_interrupt(op):
    """With its last edge, Mycielski's graph needs seven colors, but no clique proves that."""
    *edges, last = nx.mycielski_graph(7).edges
    graph = built(edges, max_colors=6)
    hopeless = Graph(budget=2**31 - 2)
    for effects in graph._editor.snapshot(1000):
        hopeless._editor.replay(effects)

    def interrupt():
        time.sleep(0.05)  # this thread can wake up only if the search releases the GIL
        signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Thread(target=interrupt).start()
            hopeless.insert(*last) if op == "insert" else hopeless.compact(2**31 - 2)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert stored_form(hopeless) == stored_form(graph)
    hopeless._editor.check()
