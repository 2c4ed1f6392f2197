"""A graph whose every update is judged against networkx, for any algorithm."""

import itertools
from collections import Counter
from types import SimpleNamespace

import networkx as nx
import pytest

import coloring.graph
from coloring import ColoringError, Graph
from coloring.limits import Limits

COMPILED = not coloring.graph.__file__.endswith(".py")
compiled_only = pytest.mark.skipif(not COMPILED, reason="too slow uncompiled")


def low_threshold_graph(algorithm="general", **options):
    """Make a graph with thresholds so low that a few edges reach the code for large graphs."""
    graph = Graph(algorithm, **options)
    graph._editor.store.algorithm.shrink_thresholds()
    return graph


def set_limits(graph, **limits):
    graph._editor.store.limits = Limits(SimpleNamespace(**limits))


def attempt(graph, update):
    """Apply an update by calling its method. Returns the changes, or the reason for a refusal."""
    try:
        return getattr(graph, update[0])(*update[1:])
    except ColoringError as error:
        return error.reason


def apply_changes(colors, changes):
    """Apply changes to a subscriber's copy of the colors.

    Each vertex must appear at most once, must really change, and must have the previous color that
    the subscriber holds.
    """
    assert len({change.vertex for change in changes}) == len(changes)
    for vertex, color, previous in changes:
        assert colors.pop(vertex, None) == previous != color
        if color is not None:
            colors[vertex] = color


def stored_form(graph):
    return list(graph._editor.snapshot(1 << 20))


class CheckedGraph:
    """Runs each update on two graphs, which must agree on everything, and on a networkx graph.

    `graph` has lowered thresholds and is replaced by `restore`. `undisturbed` has the real
    thresholds and is never restored.
    """

    def __init__(self, algorithm="general", **options):
        self.graph = low_threshold_graph(algorithm, **options)
        self.undisturbed = Graph(algorithm, **options)
        self.oracle = nx.Graph()
        self.subscriber_colors = {}
        self.pins = {}
        self.max_degree = 0
        self.log = []
        self.graph._editor.start_journal()

    def do(self, *update):
        """Apply and check an update. Returns the changes, or the reason for a refusal.

        The caller must check that a refusal was justified.
        """
        outcome = attempt(self.graph, update)
        assert outcome == attempt(self.undisturbed, update)
        effects = self.graph._editor.take_effects()
        if isinstance(outcome, str):
            assert effects is None
        else:
            self._mirror(*update)
            apply_changes(self.subscriber_colors, outcome)
            self.log += [effects] if effects else []
        self.check()
        return outcome

    def snapshot(self, chunk_ops=3):
        """Replace the log with a snapshot of the graph."""
        self.log = list(self.graph._editor.snapshot(chunk_ops))

    def restore(self):
        """Replace `graph` with one rebuilt from the log: the last snapshot and later effects."""
        self.graph = low_threshold_graph(self.graph.algorithm, **self.graph.options)
        self.graph._editor.start_journal()
        for effects in self.log:
            self.graph._editor.replay(effects)
        assert self.graph._editor.take_effects() is None
        assert stored_form(self.graph) == stored_form(self.undisturbed)
        self.check()

    def _mirror(self, op, first, second=None):
        if op == "insert":
            self.oracle.add_edge(first, second)
            degrees = self.oracle.degree
            self.max_degree = max(self.max_degree, degrees[first], degrees[second])
        elif op == "delete":
            self.oracle.remove_edges_from([(first, second)])
        elif op == "add_vertex":
            self.oracle.add_node(first)
        elif op == "remove_vertex":
            self.oracle.remove_nodes_from([first])
            self.pins.pop(first, None)
        elif op == "pin":
            self.oracle.add_node(first)
            self.pins[first] = second
        elif op == "unpin":
            self.pins.pop(first, None)

    def check(self):
        graph, oracle, colors = self.graph, self.oracle, self.subscriber_colors
        graph._editor.check()
        assert graph.colors() == colors
        assert set(colors) == set(oracle)
        assert all(colors[u] != colors[v] for u, v in oracle.edges)
        assert set(map(frozenset, graph.edges())) == set(map(frozenset, oracle.edges))
        assert (graph.num_vertices, graph.num_edges) == (len(oracle), len(oracle.edges))
        assert graph.color_counts() == Counter(colors.values())
        assert graph.num_colors == len(set(colors.values()))
        assert graph.max_degree == self.max_degree
        assert graph.pins() == self.pins


def toggle_sequences(vertices, length):
    """Every sequence of `length` updates that change an edge, up to the naming of vertices.

    A pair is inserted where it is absent and deleted where it is present, in either direction.
    """

    def extend(updates, present, named):
        if len(updates) == length:
            yield updates
            return
        for u, v in itertools.permutations(range(min(vertices, named + 2)), 2):
            if u <= named and v <= max(named, u + 1):
                edge = frozenset((u, v))
                update = ("delete" if edge in present else "insert", u, v)
                yield from extend((*updates, update), present ^ {edge}, max(named, u + 1, v + 1))

    return extend((), frozenset(), 0)
