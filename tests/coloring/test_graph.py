"""The public API of `Graph`, used as a Python programmer would use it."""

import copy
import doctest
import gc
import importlib
import itertools
import pickle
import pkgutil
import random
import subprocess
import sys
import tracemalloc
import weakref
from decimal import Decimal
from pathlib import Path

import networkx as nx
import numpy
import numpy as np
import pytest

import coloring
from coloring import ALGORITHMS, Change, ColoringError, Graph
from tests.support.checked_graph import (
    COMPILED,
    apply_changes,
    attempt,
    compiled_only,
    set_limits,
    stored_form,
)

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("arguments", "options", "error", "message"),
    [
        (["greedy"], {}, ValueError, "unknown algorithm 'greedy': choose from general, sparse"),
        ([None], {}, TypeError, "algorithm must be a name"),
        ([], {"buget": 1}, ValueError, "unknown option 'buget'"),
        ([], {"budget": -1}, ValueError, "budget must be from 0"),
        ([], {"budget": 2**31}, ValueError, "budget must be from 0"),
        ([], {"budget": "8"}, TypeError, "budget must be an integer, not str"),
        ([], {"budget": False}, TypeError, "budget must be an integer, not bool"),
        ([], {"budget": None}, TypeError, "budget must be an integer"),
        ([], {"max_colors": 0}, ValueError, "max_colors must be from 1"),
        ([], {"max_colors": 3.5}, TypeError, "max_colors must be an integer, not float"),
        ([], {"emit_changes": 1}, TypeError, "emit_changes must be true or false"),
    ],
)
def test_bad_settings_are_named(arguments, options, error, message):
    with pytest.raises(error, match=message):
        Graph(*arguments, **options)


def test_equal_settings_give_equal_options():
    assert Graph(budget=0, max_colors=None, emit_changes=True).options == {}
    graph = Graph("sparse", budget=np.int64(8), emit_changes=False)
    graph.options.clear()
    assert (graph.algorithm, graph.options) == ("sparse", {"budget": 8, "emit_changes": False})


def test_len_in_iter_repr_and_queries():
    graph = Graph(budget=2)
    graph.insert_edges([("a", "b"), ("b", "c")])
    assert (len(graph), list(graph), "a" in graph, "z" in graph) == (3, list("abc"), True, False)
    assert repr(graph) == "<Graph('general', budget=2) vertices=3 edges=2 colors=2>"
    assert (graph.degree("b"), graph.neighbors("b")) == (2, ["a", "c"])
    assert [graph.has_edge(*pair) for pair in ("ba", "ac", "az")] == [True, False, False]
    for query in (graph.color, graph.degree, graph.neighbors):
        with pytest.raises(KeyError):
            query((1, 2))


def test_the_graph_may_change_while_it_is_iterated():
    graph = Graph.from_networkx(nx.complete_graph(6))
    for u, v in graph.edges():
        graph.delete(u, v)
    assert graph.num_edges == 0
    for vertex in graph:
        graph.remove_vertex(vertex)
    assert (len(graph), graph.num_colors, graph.max_degree) == (0, 0, 5)


def test_repeats_and_absences_do_nothing():
    graph = Graph()
    graph.insert(1, 2)
    graph._editor.start_journal()
    updates = [("insert", 2, 1), ("delete", 1, 3), ("delete", 1, 1), ("add_vertex", 1)]
    assert graph.apply([*updates, ("remove_vertex", 3), ("unpin", 1), ("unpin", 3)]) == ((), ())
    assert graph._editor.take_effects() is None


def test_a_vertex_comes_back_as_it_went_in():
    graph = Graph()
    graph.insert(1.0, "1")
    assert graph.insert(True, "1") == ()
    assert attempt(graph, ("insert", 1, True)) == attempt(graph, ("insert", 2, 2.0)) == "self_loop"
    graph.insert(-1, -2)  # these two ids have the same hash
    graph.insert(None, (1, 2))
    assert list(map(repr, graph)) == ["1.0", "'1'", "-1", "-2", "None", "(1, 2)"]
    assert repr(graph.remove_vertex(1)[0].vertex) == "1.0"


class Touchy:
    def __init__(self, on_compare):
        self.on_compare = on_compare

    def __hash__(self):
        return 7

    def __eq__(self, other):
        return self.on_compare()


def test_a_vertex_that_cannot_be_hashed_or_compared_changes_nothing():
    graph = Graph()
    graph.add_vertex(7)
    with pytest.raises(TypeError, match="unhashable"):
        graph.insert("new", [])
    with pytest.raises(ZeroDivisionError):
        graph.insert("new", Touchy(lambda: 1 / 0))
    with pytest.raises(RuntimeError, match="middle of another update"):
        graph.insert("new", Touchy(lambda: graph.remove_vertex(7)))
    assert list(graph) == [7]
    assert graph.add_vertex(8) == (Change(8, 1, None),)


def test_apply_rejects_each_bad_entry_alone():
    bad = [None, (), "insert", ("insert", 1), ("delete", 1, 2, 3), ("link", 1, 2), ([], 1)]
    bad += [("insert", 5, {}), ("pin", 5, "red"), ("compact", -1), ("compact", 1, 2)]
    graph = Graph()
    result = graph.apply([["insert", 1, 2], *bad, ("insert", 3, 3), ("insert", 2, 4)])
    assert [(r.index, r.update, r.reason) for r in result.rejected] == [
        *[(index, update, "malformed") for index, update in enumerate(bad, 1)],
        (len(bad) + 1, ("insert", 3, 3), "self_loop"),
    ]
    assert list(graph) == [1, 2, 4]


def test_changes_of_a_batch_are_net():
    graph = Graph()
    graph.insert_edges([("a", "b"), ("c", "d")])
    changes = graph.apply(
        [
            ("remove_vertex", "a"),
            ("remove_vertex", "b"),
            ("remove_vertex", "d"),
            ("add_vertex", "brief"),
            ("add_vertex", "b"),
            ("add_vertex", "a"),
            ("remove_vertex", "brief"),
            ("add_vertex", "e"),
        ]
    ).changes
    assert changes == (Change("b", 1, 2), Change("d", None, 2), Change("e", 1, None))


@pytest.mark.parametrize("name", [int, str])
@pytest.mark.parametrize("container", [list, tuple, iter])
def test_batches_equal_single_calls(name, container):
    """The graph is large enough for `apply` to look ahead."""
    rng = random.Random(1)
    single, batched, told = Graph(), Graph(), {}
    for size in (4000, 1, 33, 4000 if COMPILED else 300):
        updates = []
        for _ in range(size):
            u = rng.randrange(3000)
            pair = name(u), name(u + rng.randrange(4))
            choices = [("insert", *pair), ["delete", *pair], ("remove_vertex", pair[0]), 0]
            updates += rng.choices(choices, [12, 3, 1, 1])
        outcomes = [attempt(single, update) if update else "malformed" for update in updates]
        result = batched.apply(container(updates))
        apply_changes(told, result.changes)
        assert told == single.colors()
        assert [(r.index, r.reason) for r in result.rejected] == [
            (index, outcome) for index, outcome in enumerate(outcomes) if isinstance(outcome, str)
        ]
    assert len(batched) > 2048
    assert stored_form(batched) == stored_form(single)


def test_a_generator_sees_the_graph_as_it_is_and_loses_nothing_by_raising():
    graph = Graph()

    def updates():
        yield "insert", "a", "b"
        yield "pin", "c", graph.color("b")
        raise OSError

    with pytest.raises(OSError):
        graph.apply(updates())
    assert [(c.vertex, c.color) for c in graph.apply([]).changes] == [("a", 1), ("b", 2), ("c", 2)]


def test_without_emit_changes_nothing_is_listed_but_all_is_counted():
    graph = Graph(emit_changes=False)
    assert graph.insert(1, 2) == graph.remove_vertex(1) == ()
    assert graph.apply([("insert", 3, 4)]).changes == ()
    assert graph.stored_recolorings == graph.visible_recolorings == 2


def test_limits_refuse_and_change_nothing():
    graph = Graph()
    set_limits(graph, max_vertices=3, max_edges=2)
    graph.insert(1, 2)
    assert attempt(graph, ("insert", 3, 4)) == "limit"
    assert list(graph) == [1, 2]
    graph.insert(2, 3)
    for update in [("insert", 1, 3), ("add_vertex", 4), ("pin", 4, 1)]:
        assert attempt(graph, update) == "limit"
    assert graph.insert(1, 2) == graph.add_vertex(1) == ()
    graph.delete(1, 2)
    graph.insert(1, 3)
    assert (graph.num_vertices, graph.num_edges) == (3, 2)


class Named(Graph):
    name = None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "duplicate", [Graph.copy, copy.copy, copy.deepcopy, lambda g: pickle.loads(pickle.dumps(g))]
)
def test_a_copy_is_independent_and_continues_alike(algorithm, duplicate):
    graph = Named(algorithm)
    graph.name = "shop"
    graph.insert_edges([(0, 1), (2, 3), (4, 5), (1, 3)])
    twin = duplicate(graph)
    assert (type(twin), twin.name, repr(twin)) == (Named, "shop", repr(graph))
    changes = twin.insert(0, 4)
    assert graph.num_edges == 4
    assert graph.insert(0, 4) == changes
    assert graph.stored_recolorings == twin.stored_recolorings


def test_errors_and_changes_pickle():
    error = pickle.loads(pickle.dumps(ColoringError("odd_cycle", "words", (1, 2, 3))))
    assert (error.reason, str(error), error.cycle) == ("odd_cycle", "words", (1, 2, 3))
    assert pickle.loads(pickle.dumps(Graph().add_vertex("a"))) == (Change("a", 1, None),)


def test_a_graph_that_was_never_initialized_raises():
    with pytest.raises(AttributeError):
        Graph.__new__(Graph).insert(1, 2)


def test_a_vertex_that_refers_to_its_graph_and_its_change_is_collected():
    vertex = Touchy(bool)
    vertex.graph = Graph()
    vertex.changes = vertex.graph.add_vertex(vertex)
    gone = weakref.ref(vertex)
    del vertex
    gc.collect()
    assert gone() is None


def test_networkx_both_ways():
    source = nx.MultiDiGraph([("a", "b"), ("b", "a"), ("a", "b"), ("b", (1, 2))])
    source.add_node("alone")
    graph = Graph.from_networkx(source, "sparse", budget=4)
    result = graph.to_networkx()
    assert nx.utils.edges_equal(result.edges, [("a", "b"), ("b", (1, 2))])
    assert list(result) == list(source)
    assert dict(result.nodes(data="color")) == graph.colors()
    with pytest.raises(ColoringError, match="edge 1-1 is a self-loop"):
        Graph.from_networkx(nx.Graph([(1, 1)]))


@pytest.mark.parametrize("dtype", [np.int64, np.uint16, np.float64, str, object])
def test_an_array_of_edges_equals_its_rows(dtype):
    edges = np.random.default_rng(1).integers(0, 300, (2, 1300)).astype(dtype).T
    fast, plain = Graph(), Graph()
    result = fast.insert_edges(edges)
    expected = plain.apply([("insert", u, v) for u, v in edges.tolist()])
    assert result.changes == expected.changes
    assert [one[:3] for one in result.rejected] == [one[:3] for one in expected.rejected]
    assert result.rejected
    assert {type(vertex) for vertex in fast} <= {int, str}


def test_edges_of_a_wrong_shape():
    with pytest.raises(ValueError, match=r"shape \(m, 2\), not \(2, 3\)"):
        Graph().insert_edges(np.zeros((2, 3)))
    assert Graph().insert_edges(np.array([])) == ((), ())
    rejected = Graph().insert_edges(["ab", 7, (1, 2, 3, 4), {1, 2}]).rejected
    assert [(r.index, r.reason) for r in rejected] == [(n, "malformed") for n in range(3)]


@compiled_only
@pytest.mark.parametrize("algorithm", ["general", "sparse"])
def test_a_graph_of_ten_edges_takes_a_few_kilobytes(algorithm):
    edges = list(itertools.pairwise(map(str, range(11))))
    tracemalloc.start()
    graphs = [Graph(algorithm) for _ in range(100)]
    for graph, edge in itertools.product(graphs, edges):
        graph.insert(*edge)
    size, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert size / len(graphs) < {"general": 2700, "sparse": 3500}[algorithm]


def test_import_is_light():
    heavy = "numpy", "networkx", "pipeline", "kafka", "faust", "aiohttp"
    code = f"import coloring, sys; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_examples_in_docstrings():
    modules = [info.name for info in pkgutil.walk_packages(coloring.__path__, "coloring.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in modules]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 20


@pytest.mark.parametrize(
    "page", ["library.md", "fewer-colors.md", "algorithms.md", "recipes.md", "rules.md", "plans.md"]
)
def test_examples_in_the_docs(page):
    text = (DOCS / page).read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, None, 0)
    result = doctest.DocTestRunner().run(examples)
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("nan", [float("nan"), numpy.float32("nan"), Decimal("nan")])
def test_a_missing_value_is_no_vertex_and_no_group(nan):
    graph = Graph()
    for update in (("insert", 1, nan), ("join", nan, "g"), ("join", 1, "g", nan)):
        assert (attempt(graph, update), len(graph)) == ("malformed", 0)
