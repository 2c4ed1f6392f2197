"""Gaps, orders, ties, costs and prices, against a model and against brute force."""

import itertools
import pickle
import random

import pytest

from coloring import ColoringError, Graph
from coloring.editor import survey_of
from tests.support.checked_graph import COMPILED, attempt, compiled_only, set_limits
from tests.support.constraint_oracle import CheckedRulesGraph, random_plan_update

CASES = [
    ("general", {}),
    ("sparse", {"budget": 20, "lower_on_delete": True, "spread": [4, 1]}),
    ("general", {"capacity": 4, "max_colors": 6, "balance": 3}),
    ("sparse", {"distance": 2, "max_colors": 9, "budget": 8, "tidy_every": 7}),
    ("fewest-clashes", {"max_colors": 4, "budget": 8, "capacity": 5}),
]
SEEDS = range(4 if COMPILED else 1)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("algorithm", "options"), CASES)
def test_random_updates_and_restores_agree_with_the_oracle(algorithm, options, seed):
    rng, judged = random.Random(seed), CheckedRulesGraph(algorithm, **options)
    for _ in range(300 if COMPILED else 120):
        update = random_plan_update(rng, weights=algorithm == "fewest-clashes")
        outcome = judged.do(*update)
        if update[0] == "assign" and not isinstance(outcome, str) and "tidy_every" not in options:
            assert judged.subscriber_colors[update[1]] == update[2]
        if rng.random() < 0.1:
            rng.choice([judged.snapshot, judged.restore])()


@pytest.mark.parametrize(("algorithm", "options"), CASES)
def test_a_copy_counts_the_same_work(algorithm, options):
    rng, graph = random.Random(7), Graph(algorithm, **options)
    for _ in range(60 if COMPILED else 10):
        updates, steps = [random_plan_update(rng, 14) for _ in range(10)], []
        for one in (pickle.loads(pickle.dumps(graph)), graph):
            before = one._editor.recorder.work
            steps.append((one.apply(updates), one._editor.recorder.work - before))
        assert steps[0] == steps[1]


def test_a_preview_does_not_change_the_work_of_plain_updates():
    rng, previewed, steps = random.Random(0), Graph(lower_on_delete=True), []
    updates = [(rng.choice(["insert", "delete"]), *rng.sample(range(9), 2)) for _ in range(200)]
    previewed.preview([("insert", 5, 6)])
    for graph in (previewed, Graph(lower_on_delete=True)):
        before = graph._editor.recorder.work
        steps.append((graph.apply(updates), graph._editor.recorder.work - before))
    assert steps[0] == steps[1]


REPAIRED = {"insert", "join", "allow", "separate", "order", "tie", "set_size"}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("options", [{"spread": [5, 2]}, {"balance": 2, "capacity": 4}])
def test_repairs_refusals_and_improve_match_brute_force(options, seed):
    """A repair has the least price, then the least cost. Only impossible updates are refused."""
    rng, judged, repairs = random.Random(seed), CheckedRulesGraph(max_colors=4, **options), 0
    for _ in range(250 if COMPILED else 40):
        update = random_plan_update(rng, 5, 4)
        if update[0] == "configure":
            continue
        update = ("improve", 300) if update[0] == "improve" else update
        before, model = dict(judged.subscriber_colors), judged.model.after(*update)
        outcome, after = judged.do(*update), judged.subscriber_colors
        if update[0] == "improve":
            gain = model.cost(before) - model.cost(after) - model.price(before, after)
            assert gain > 0 or not outcome
        elif update[0] in REPAIRED:
            scores = [(model.price(before, one), model.cost(one)) for one in model.colorings(4)]
            assert isinstance(outcome, str) == (not scores), update
            if scores and model.price(before, after):
                assert model.price(before, after) == min(scores)[0], update
                # A vertex whose move is free is not moved just to lower the cost.
                if 0 not in model.prices.values() and before.keys() == after.keys():
                    assert model.cost(after) == min(scores)[1], update
                repairs += 1
    assert not COMPILED or repairs > 5


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_highest_color_only_the_impossible_is_refused(seed):
    rng, judged = random.Random(seed), CheckedRulesGraph()
    for _ in range(150 if COMPILED else 40):
        if (update := random_plan_update(rng, 4, 4))[0] != "configure":
            # An assigned vertex must get exactly that color, so model the update as a pin.
            model = judged.model.after("pin" if update[0] == "assign" else update[0], *update[1:])
            assert not (isinstance(judged.do(*update), str) and model.can_be_colored(9)), update


def test_a_list_pushes_a_partner_past_the_highest_color():
    graph = Graph()
    graph.apply([("separate", "a", "b", 100), ("order", "b", "c", 100), ("tie", "c", "d")])
    graph.allow("a", [50])
    assert graph.colors() == {"a": 50, "b": 150, "c": 250, "d": 250}


@pytest.mark.parametrize("seed", SEEDS)
def test_improve_finds_the_best_plan_of_a_small_graph(seed):
    rng, judged = random.Random(seed), CheckedRulesGraph(max_colors=5, spread=[6, 3], balance=2)
    for v in range(5):
        judged.do(
            "penalize", v, (v + 1) % 5, [rng.randrange(20), rng.randrange(9)], rng.choice([None, 3])
        )
        judged.do("set_move_cost", v, rng.randrange(5))
    for update in [("join", 0, "g"), ("join", 2, "g"), ("tie", 1, 3), ("order", 4, 0, 0)]:
        judged.do(*update)
    before, model = dict(judged.subscriber_colors), judged.model
    judged.do("improve", 500)
    best = min(model.cost(one) + model.price(before, one) for one in model.colorings(5))
    assert (
        model.cost(judged.subscriber_colors) + model.price(before, judged.subscriber_colors) == best
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_compact_reaches_the_least_highest_color(seed):
    rng, judged = random.Random(seed), CheckedRulesGraph()
    for v in range(4):
        judged.do("assign", v, 1000 * (v + 1))
    for u, v in itertools.combinations(range(4), 2):
        judged.do("separate", u, v, rng.randint(1, 3))
    judged.do("order", 0, 1, 2)
    judged.do("compact", 3000)
    assert not judged.model.can_be_colored(max(judged.subscriber_colors.values()) - 1)


def test_rules_of_different_kinds_all_hold_and_one_kind_is_replaced():
    graph = Graph()
    graph.apply(
        [("separate", "a", "b", 5), ("order", "b", "a"), ("penalize", "a", "b", [0] * 9 + [4])]
    )
    assert graph.color("a") - graph.color("b") >= 5
    graph.apply([("separate", "b", "a", 2), ("assign", "a", 3), ("assign", "b", 1)])
    assert graph.colors() == {"a": 3, "b": 1}
    graph.assign("a", 10)
    assert graph.cost == 4
    graph.delete("a", "b")
    assert (graph.assign("b", 10), graph.cost) == ((("b", 10, 1),), 0)


def test_a_repair_moves_two_cheap_vertices_sooner_than_one_dear():
    graph = Graph(max_colors=3)
    graph.apply([("pin", "p", 3), ("insert", "b", "p"), ("assign", "b", 1), ("insert", "b", "c")])
    graph.apply([("assign", "a", 1), ("set_move_cost", "a", 50)])
    assert {change.vertex for change in graph.insert("a", "b")} == {"b", "c"}


def test_among_many_ids_a_repair_takes_one_that_costs_nothing():
    graph = Graph(max_colors=1008)
    for cell in range(1, 30):
        graph.apply([("pin", cell, cell), ("penalize", "new", cell, [7], 30)])
    graph.apply([("assign", "new", 100), ("pin", "old", 100)])
    assert (graph.insert("old", "new"), graph.cost) == ((("new", 30, 100),), 0)


def test_a_cost_moves_no_vertex_until_improve_gains_more_than_the_price():
    graph = Graph(max_colors=2)
    graph.apply([("set_move_cost", "a", 9), ("set_move_cost", "b", 12)])
    assert graph.penalize("a", "b", [9]) == graph.improve(100) == ()
    graph.penalize("a", "b", [10])
    assert (graph.improve(100), graph.cost) == ((("a", 2, 1),), 0)


def test_tidy_every_improves_a_graph_that_has_costs():
    graph = Graph(max_colors=9, budget=100, tidy_every=3)
    graph.apply([("add_vertex", "a"), ("add_vertex", "b")])
    assert len(graph.penalize("a", "b", [9, 9])) == 1 and graph.cost == 0


def test_rules_expire_one_by_one_and_keep_their_ends_until_then():
    graph = Graph(ttl=60)
    graph.separate("a", "b", 4)
    graph.order("a", "b", time=10)
    graph.tie("b", "c", time=20)
    graph.penalize("c", "d", [3], time=30)
    graph.order("a", "b", time=25)
    graph = pickle.loads(pickle.dumps(graph))
    seen = []
    for time in (60, 80, 85, 90):
        graph.advance(time)
        seen.append({v: sorted(survey_of(graph).rules_of(v)) for v in graph if v in "ac"})
    assert seen == [
        {"a": ["orders"], "c": ["penalties", "ties"]},
        {"a": ["orders"], "c": ["penalties"]},
        {"c": ["penalties"]},
        {},
    ]
    assert (graph.tie("x", "y", time=5), len(graph)) == ((), 0)


def test_an_assignment_holds_to_the_end_of_an_atomic_batch():
    graph = Graph()
    graph.apply([("pin", "a", 1), ("insert", "a", "b")])
    assert graph.apply([("assign", "b", 1)], atomic=True).rejected[0].reason == "pin_conflict"
    graph.apply([("assign", "b", 1), ("unpin", "a")], atomic=True)
    assert (graph.colors(), graph.pins()) == ({"a": 2, "b": 1}, {})


@pytest.mark.parametrize("unpins_first", [False, True])
def test_no_earlier_updates_repair_undoes_an_assignment(unpins_first):
    graph = Graph()
    graph.apply([("pin", "a", 1), ("pin", "b", 1)])
    unpin = [("unpin", "b")] * unpins_first
    graph.apply([("insert", "a", "b"), *unpin, ("assign", "b", 1), ("unpin", "a")], atomic=True)
    assert (graph.colors(), graph.pins()) == ({"a": 2, "b": 1}, {})
    off_its_list = [("pin", 0, 4), ("allow", 0, [6, 3]), ("assign", 0, 2)]
    assert graph.apply(off_its_list, atomic=True).rejected[0].reason == "pin_conflict"


@pytest.mark.parametrize("algorithm", ["general", "sparse", "fewest-clashes"])
@pytest.mark.parametrize("rule", [("tie", "b", "a"), ("order", "a", "b", 0)])
def test_a_new_vertex_may_share_its_partners_color_under_a_capacity(algorithm, rule):
    graph = Graph(algorithm, capacity=4, max_colors=5)
    graph.apply([("pin", "a", 3), ("pin", "z", 4), ("set_size", "z", 4), rule])
    assert graph.colors() == {"a": 3, "z": 4, "b": 3}


@pytest.mark.parametrize("search", [("improve", 30), ("compact", 30)])
@pytest.mark.parametrize("rule", [("penalize", [5]), ("separate", 3), ("insert",)])
@pytest.mark.parametrize("seed", SEEDS)
def test_a_search_does_not_depend_on_vertices_that_are_gone(search, rule, seed):
    rng, graph = random.Random(seed), Graph()
    graph.apply((rule[0], *rng.sample(range(30), 2), *rule[1:]) for _ in range(90))
    graph.apply(("assign", v, 1) for v in range(0, 30, 2))
    twin = graph.copy()
    graph.preview(("add_vertex", -v) for v in range(5000 if COMPILED else 50))
    outcomes = []
    for one in (graph, twin):
        before = one._editor.recorder.work
        outcomes.append((one.apply([search]), one._editor.recorder.work - before))
    assert outcomes[0] == outcomes[1]


def test_renumber_leaves_the_classes_whose_numbers_matter():
    graph = Graph()
    graph.apply([("assign", v, 10 * v) for v in range(1, 6)])
    graph.apply([("separate", 1, 2, 5), ("separate", 3, 4), ("tie", 5, 6)])
    graph.renumber()
    assert graph.colors() == {1: 10, 2: 20, 3: 1, 4: 2, 5: 3, 6: 3}


def test_no_sum_overflows():
    top, graph = 2**31 - 2, Graph(max_colors=2**31 - 2, balance=1000, spread=[10**6] * 64)
    graph.apply([("pin", v, top - v) for v in range(40)] + [("join", v, "g") for v in range(40)])
    graph.apply([("set_size", v, top) for v in range(40)])
    assert graph.cost == 10**6 * 40 * 39 // 2 + 1000 * 40 * (top - 40)
    assert attempt(graph, ("order", 0, "above", 65_535)) == "too_many_colors"
    graph.separate(0, "far", 65_535)
    graph.improve(10)
    graph._editor.check()


@pytest.mark.parametrize(
    "update",
    [
        ("separate", 1, 2, 0),
        ("separate", 1, 2, 65_536),
        ("separate", 1, 2, 1, 1),
        ("order", 1, 2, -1),
        ("penalize", 1, 2, []),
        ("penalize", 1, 2, 5),
        ("penalize", 1, 2, [1.5]),
        ("penalize", 1, 2, [10**6 + 1]),
        ("penalize", 1, 2, itertools.repeat(1)),
        ("set_move_cost", 1, -1),
        ("assign", 1, 0),
    ],
)
def test_a_bad_operand_is_malformed(update):
    graph = Graph()
    assert (attempt(graph, update), len(graph)) == ("malformed", 0)


def test_only_a_tie_may_name_one_vertex_twice():
    graph = Graph()
    for update in [("separate", 1, 1), ("order", 1, 1), ("penalize", 1, 1, [1])]:
        assert (attempt(graph, update), len(graph)) == ("self_loop", 0)
    assert graph.tie(1, 1) == ((1, 1, None),)


def test_the_limit_on_edges_bounds_each_kind_of_rule():
    graph = Graph()
    set_limits(graph, max_edges=1)
    graph.apply([("order", 1, 2), ("order", 1, 2, 3), ("tie", 2, 3)])
    with pytest.raises(ColoringError, match="limit of 1 orders"):
        graph.order(3, 4)
    assert graph.colors() == {1: 1, 2: 4, 3: 4}


def test_a_long_chain_of_orders_moves_up_as_one():
    graph, length = Graph(), 2000 if COMPILED else 30
    graph.apply([("order", v, v + 1, 40) for v in range(1, length)])
    graph.order(0, 1, 40)
    assert graph.colors() == {v: 1 + 40 * v for v in range(length + 1)}


@pytest.mark.parametrize("budget", [0, 4])
def test_a_long_chain_of_orders_moves_down_for_a_new_end_or_a_deadline(budget):
    length = 300 if COMPILED else 30
    graph = Graph(max_colors=length + 2, budget=budget)
    graph.apply([("order", v, v + 1) for v in range(1, length + 2)])
    graph.apply([("remove_vertex", 1), ("remove_vertex", 2)])
    graph.order(length + 2, "last")
    assert graph.colors() == {v: v - 1 for v in range(3, length + 3)} | {"last": length + 2}
    graph.pin("last", length + 1)
    assert graph.colors() == {v: v - 2 for v in range(3, length + 3)} | {"last": length + 1}


@pytest.mark.parametrize("seed", SEEDS)
def test_orders_ties_pins_and_lists_are_refused_only_if_no_plan_exists(seed):
    """Such rules have a plan if raising each vertex as little as it must ends within bounds."""
    rng, most = random.Random(seed), 40
    graph, domains, steps = Graph(max_colors=most, budget=1), {}, []

    def has_plan(domains, steps):
        lowest = dict.fromkeys(range(60), 1) | {v: min(colors) for v, colors in domains.items()}
        while broken := [(u, v, gap) for u, v, gap in steps if lowest[v] < lowest[u] + gap]:
            u, v, gap = broken[0]
            fits = [c for c in domains.get(v, range(most + 1)) if c >= lowest[u] + gap]
            if not fits:
                return False
            lowest[v] = min(fits)
        return True

    refused = 0
    for v in rng.sample(range(59), 59 if COMPILED else 20) * 2:
        colors = rng.sample(range(1, most + 1), rng.choice([1, 3, 10]))
        if v in domains or any(u == v for u, _, _ in steps):
            update, after = ("allow", v, colors), (domains | {v: colors}, steps)
        elif gap := rng.randrange(3):
            update, after = ("order", v, v + 1, gap), (domains, [*steps, (v, v + 1, gap)])
        else:
            update, after = ("tie", v, v + 1), (domains, [*steps, (v, v + 1, 0), (v + 1, v, 0)])
        is_accepted = not graph.apply([update]).rejected
        assert is_accepted == has_plan(*after), update
        domains, steps = after if is_accepted else (domains, steps)
        refused += not is_accepted
        graph._editor.check()
    assert refused or not COMPILED


@compiled_only
@pytest.mark.parametrize("rule", [("separate", 3), ("order",), ("tie",), ("penalize", [5, 1])])
def test_a_hub_is_not_read_for_each_new_partner(rule):
    """If an update took time linear in the hub's partners, this would take many minutes."""
    graph = Graph(emit_changes=False)
    graph.apply([("add_vertex", v) for v in range(0, 200_000, 2)])
    assert graph.apply([(rule[0], "hub", v, *rule[1:]) for v in range(200_000)]).rejected == ()
    assert graph.num_colors <= 2


@compiled_only
def test_prices_and_costs_elsewhere_do_not_make_a_hub_be_read():
    count = 100_000
    group = [("set_move_cost", "other", 5), *(("join", v, "g") for v in range(count))]
    spokes = [
        u for v in range(count) for u in (("penalize", "hub", v, [0, 3]), ("insert", "hub", v))
    ]
    for graph, updates, colors in [
        (Graph(), group, count),
        (Graph(max_colors=9), spokes, 2),
        (Graph("fewest-clashes", max_colors=3), spokes[1::2], 2),
    ]:
        assert (graph.apply(updates).rejected, graph.num_colors, graph.cost) == ((), colors, 0)
