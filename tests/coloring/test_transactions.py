"""Previews and refused atomic batches must leave a graph equal to a twin that never saw them."""

import contextlib
import pickle
import random

import pytest

from coloring import ALGORITHMS, ColoringError, Graph
from tests.support.checked_graph import (
    COMPILED,
    apply_changes,
    low_threshold_graph,
    set_limits,
    stored_form,
)
from tests.support.constraint_oracle import Model, random_plan_update, random_update

CASES = [
    ("general", {}),
    ("sparse", {"budget": 20, "lower_on_delete": True, "ttl": 12}),
    ("general", {"capacity": 4, "budget": 20, "drop_isolated": True}),
    ("sparse", {"distance": 2, "max_colors": 5, "ttl": 8}),
    ("general", {"max_colors": 3, "emit_changes": False}),
    ("fewest-clashes", {"max_colors": 3, "budget": 20, "ttl": 20}),
    ("bipartite", {"ttl": 12}),
]


def observed(graph):
    counts = graph.stored_recolorings, graph.visible_recolorings, graph.color_counts()
    groups = [graph.groups(vertex) for vertex in graph]
    return stored_form(graph), graph.options, counts, groups, graph.cost


@pytest.mark.parametrize("seed", range(6 if COMPILED else 1))
@pytest.mark.parametrize(("algorithm", "options"), CASES)
def test_what_is_taken_back_leaves_no_trace(algorithm, options, seed):
    choose = random_plan_update if seed % 2 else random_update
    rng, graph, twin = (
        random.Random(seed),
        low_threshold_graph(algorithm, **options),
        Graph(algorithm, **options),
    )
    for one in (graph, twin):
        one._editor.start_journal()

    def batch(now):
        updates = [choose(rng, 11, weights=True) for _ in range(rng.choice([1, 3, 12]))]
        updates.insert(rng.randrange(len(updates)), ("advance", now + rng.choice([0, 0, 1, 9])))
        return updates

    for now in range(120):
        updates, atomic = batch(now), rng.random() < 0.5
        graph.preview(batch(now), atomic=rng.random() < 0.5)
        assert not graph.apply([*batch(now), ("insert", 0, 0)], atomic=True).changes
        with pytest.raises(ColoringError):
            graph.insert(0, 0, time=now + 50)
        preview = graph.preview(updates, atomic=atomic)
        assert observed(graph) == observed(twin)
        assert graph._editor.take_effects() is None

        result = graph.apply(updates, atomic=atomic)
        assert (preview, preview.cost) == (result, graph.cost)
        if not (atomic and result.rejected):
            assert twin.apply(updates, atomic=atomic) == result
        link, time = rng.sample(range(11), 2), max(0, now - rng.randrange(6))
        for one in (graph, twin):
            with contextlib.suppress(ColoringError):
                one.insert(*link, time=time)
        assert graph._editor.take_effects() == twin._editor.take_effects()
        assert observed(graph) == observed(twin)
        graph._editor.check()
        if rng.random() < 0.1:
            graph = pickle.loads(pickle.dumps(graph))
            graph._editor.start_journal()


@pytest.mark.parametrize("seed", range(6 if COMPILED else 1))
@pytest.mark.parametrize(
    "options", [{"max_colors": 3}, {"capacity": 3, "budget": 9, "distance": 2}]
)
def test_an_atomic_batch_ends_in_colors_that_hold_and_replay(options, seed):
    rng, graph, restored = random.Random(seed), low_threshold_graph(**options), Graph(**options)
    model, told, rescued = Model(options), {}, 0
    graph._editor.start_journal()
    for _ in range(300):
        updates = [(random_plan_update if seed % 2 else random_update)(rng, 6) for _ in range(4)]
        updates += [("pin", rng.randrange(6), rng.randint(1, 3)) for _ in range(2)]
        updates += [("unpin", vertex) for vertex in rng.sample(range(6), 3)]
        one_by_one, result = graph.preview(updates), graph.apply(updates, atomic=True)
        assert result == one_by_one or one_by_one.rejected
        if result.rejected:
            ((index, update, *_),) = result.rejected
            assert (update, result.changes) == (updates[index], ())
            continue
        rescued += bool(one_by_one.rejected)
        for update in updates:
            model = model.after(*update)
        apply_changes(told, result.changes)
        assert model.is_valid(told, model.pairs()) and told.keys() == set(model.edges)
        restored._editor.replay(graph._editor.take_effects() or (b"", []))
        assert stored_form(restored) == stored_form(graph)
    assert rescued > 5


def test_two_pins_swap_only_in_an_atomic_batch():
    graph = Graph(max_colors=2)
    graph.apply([("insert", "a", "b"), ("pin", "a", 1), ("pin", "b", 2)])
    swap = [("pin", "a", 2), ("pin", "b", 1)]
    assert [one.reason for one in graph.apply(swap).rejected] == ["pin_conflict"] * 2
    (blamed,) = graph.apply([swap[0], ("add_vertex", "c")], atomic=True).rejected
    assert (blamed.index, blamed.update, blamed.reason) == (0, swap[0], "pin_conflict")
    assert graph.apply(swap, atomic=True) == ((("a", 2, 1), ("b", 1, 2)), ())


def test_an_atomic_batch_whose_iterator_raises_changes_nothing():
    def updates():
        yield "insert", "a", "b"
        raise OSError

    graph = Graph()
    with pytest.raises(OSError):
        graph.apply(updates(), atomic=True)
    assert (len(graph), graph.apply([])) == (0, ((), ()))


def test_a_refused_update_leaves_the_time_where_it_was():
    graph = Graph(ttl=60)
    set_limits(graph, max_group_size=1)
    graph.insert("a", "b")
    graph.join("c", "team", time=50)
    with pytest.raises(ColoringError, match="limit"):
        graph.join("d", "team", time=70)
    assert (set(graph), graph.advance(59)) == ({"a", "b", "c"}, ())


@pytest.mark.parametrize("algorithm", sorted(set(ALGORITHMS) - {name for name, _ in CASES}))
def test_an_algorithm_that_cannot_undo_says_so(algorithm):
    graph = Graph(algorithm)
    for call in (graph.preview, lambda updates: graph.apply(updates, atomic=True)):
        with pytest.raises(ColoringError) as refused:
            call([("insert", 1, 2)])
        assert (refused.value.reason, len(graph)) == ("unsupported", 0)
    assert graph.insert(1, 2)


def test_the_preview_of_a_plain_insert_moves_the_end_that_the_insert_moves():
    for ends in ("old", "new"), ("new", "old"):
        graph = Graph(budget=4)
        graph.apply([("add_vertex", "old"), ("assign", "far", 3)])
        assert graph.preview([("insert", *ends)]).changes == graph.insert(*ends)
