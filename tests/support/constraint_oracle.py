"""Judges a graph with constraints against networkx, with every constraint spelled out as pairs."""

import itertools
import math
from collections import Counter

import networkx as nx

from coloring import Graph
from coloring.editor import survey_of
from tests.support.checked_graph import apply_changes, attempt, low_threshold_graph, stored_form

PAIR_RULES = {"separate": "separations", "order": "orders", "tie": "ties", "penalize": "penalties"}
DEFAULTS = {"separate": (1, None), "order": (1,), "tie": (), "penalize": (None, None)}


def color_distance(a, b, modulo):
    return min((a - b) % modulo, (b - a) % modulo) if modulo else abs(a - b)


class Model:
    """The constraints that the updates so far have set. The model chooses no colors."""

    def __init__(self, options, may_clash=False):
        self.edges, self.options, self.may_clash = nx.Graph(), dict(options), may_clash
        self.groups, self.pins, self.lists, self.sizes, self.prices = {}, {}, {}, {}, {}
        self.rules = {}  # maps (op, u, v) to the rule's other operands

    def after(self, op, *operands):
        model = Model(self.options, self.may_clash)
        model.edges, model.groups = self.edges.copy(), {g: set(m) for g, m in self.groups.items()}
        model.pins, model.lists, model.sizes = dict(self.pins), dict(self.lists), dict(self.sizes)
        model.prices, model.rules = dict(self.prices), dict(self.rules)
        model._change(op, *operands)
        model._change_plan(op, *operands)
        return model

    def _change_plan(self, op, first=None, *rest):
        if op in PAIR_RULES:
            ends = (first, rest[0]) if op == "order" else sorted([first, rest[0]])
            self.edges.add_nodes_from(ends)
            self.rules[op, *ends] = rest[1:] + DEFAULTS[op][len(rest) - 1 :]
        elif op in ("delete", "remove_vertex"):
            self.rules = {k: v for k, v in self.rules.items() if not {first, *rest} <= {*k[1:]}}
            if op == "remove_vertex":
                self.prices.pop(first, None)
        elif op == "assign":
            self.edges.add_node(first)
            self.pins.pop(first, None)
        elif op == "set_move_cost":
            self.edges.add_node(first)
            self.prices[first] = rest[0]

    def _change(self, op, first=None, *rest):
        if op in ("add_vertex", "pin", "join", "set_size") or (op == "allow" and rest[0]):
            self.edges.add_node(first)
        if op == "insert":
            self.edges.add_edge(first, rest[0], weight=rest[1] if rest[1:] else 1)
        elif op == "delete":
            self.edges.remove_edges_from([(first, rest[0])])
        elif op == "remove_vertex":
            self.edges.remove_nodes_from([first])
            for held in (self.pins, self.lists, self.sizes):
                held.pop(first, None)
        elif op in ("pin", "allow", "set_size"):
            {"pin": self.pins, "allow": self.lists, "set_size": self.sizes}[op][first] = rest[0]
        elif op == "unpin":
            self.pins.pop(first, None)
        elif op == "remove_group":
            self.groups.pop(first, None)
        elif op == "configure":
            self.options |= first
        for group in rest if op == "join" else ():
            self.groups.setdefault(group, set()).add(first)
        for group in {"leave": rest, "remove_vertex": self.groups}.get(op, ()):
            self.groups.get(group, set()).discard(first)

    def pairs(self):
        pairs = nx.Graph() if self.may_clash else nx.Graph(self.edges)
        if self.options.get("distance") == 2:
            pairs = nx.power(pairs, 2)
        for members in self.groups.values():
            pairs.add_edges_from(itertools.combinations(members, 2))
        return pairs

    def is_valid(self, colors, pairs):
        loads = Counter()
        for vertex, color in colors.items():
            loads[color] += self.sizes.get(vertex, 1)
        return (
            all(colors[u] != colors[v] for u, v in pairs.edges)
            and not self.broken_rules(colors)
            and all(colors[v] == color for v, color in self.pins.items())
            and all(colors[v] in listed for v, listed in self.lists.items() if listed)
            and max(colors.values(), default=0) <= (self.options.get("max_colors") or 10**10)
            and max(loads.values(), default=0) <= (self.options.get("capacity") or 10**10)
        )

    def broken_rules(self, colors):
        """The rules between two vertices that these colors break."""
        keeps = {
            "separate": lambda a, b, gap, modulo: color_distance(a, b, modulo) >= gap,
            "order": lambda a, b, gap: b - a >= gap,
            "tie": lambda a, b: a == b,
            "penalize": lambda *_: True,
        }
        return [
            (op, u, v)
            for (op, u, v), terms in self.rules.items()
            if not keeps[op](colors[u], colors[v], *terms)
        ]

    def cost(self, colors):
        tariffs = [(u, v, *terms) for (op, u, v), terms in self.rules.items() if op == "penalize"]
        if self.may_clash:
            tariffs += [(u, v, [weight], None) for u, v, weight in self.edges.edges(data="weight")]
        for members in self.groups.values():
            spread = [0, *(self.options.get("spread") or ())]
            tariffs += [(u, v, spread, None) for u, v in itertools.combinations(members, 2)]
        cost = sum(
            dict(enumerate(costs)).get(color_distance(colors[u], colors[v], modulo), 0)
            for u, v, costs, modulo in tariffs
        )
        if self.options.get("balance"):
            loads = Counter()
            for vertex, color in colors.items():
                loads[color] += self.sizes.get(vertex, 1)
            share = math.ceil(loads.total() / self.options["max_colors"])
            cost += self.options["balance"] * sum(max(load - share, 0) for load in loads.values())
        return cost

    def price(self, before, after):
        return sum(self.prices.get(v, 1) for v in after if before.get(v, after[v]) != after[v])

    def colorings(self, most):
        """All valid colorings, found by trying every coloring with the colors 1 to `most`."""
        pairs, vertices = self.pairs(), list(self.edges)
        choices = itertools.product(range(1, most + 1), repeat=len(vertices))
        colorings = (dict(zip(vertices, one, strict=True)) for one in choices)
        return (colors for colors in colorings if self.is_valid(colors, pairs))

    def can_be_colored(self, most):
        return next(self.colorings(most), None) is not None


class CheckedRulesGraph:
    """Like `CheckedGraph`, but for graphs with constraints, which are checked against a `Model`.

    `graph` can be restored from its log at any time, and must always agree with `undisturbed`.
    """

    def __init__(self, algorithm="general", **options):
        self.graph = low_threshold_graph(algorithm, **options)
        self.undisturbed = Graph(algorithm, **options)
        self.model = Model(options, algorithm == "fewest-clashes")
        self.subscriber_colors, self.log = {}, []
        self._first_options = options
        self.graph._editor.start_journal()

    def do(self, *update):
        before = stored_form(self.graph)
        outcome = _attempt(self.graph, update)
        assert outcome == _attempt(self.undisturbed, update)
        effects = self.graph._editor.take_effects()
        if isinstance(outcome, str):
            assert (effects, stored_form(self.graph)) == (None, before)
        else:
            self.model = self.model.after(*update)
            apply_changes(self.subscriber_colors, outcome)
            self.log += [effects] if effects else []
        self.check()
        return outcome

    def snapshot(self):
        self.log, self._first_options = list(self.graph._editor.snapshot(3)), self.graph.options

    def restore(self):
        self.graph = low_threshold_graph(self.graph.algorithm, **self._first_options)
        for effects in self.log:
            self.graph._editor.replay(effects)
        self.graph._editor.start_journal()
        assert stored_form(self.graph) == stored_form(self.undisturbed)
        self.check()

    def check(self):
        graph, model, colors = self.graph, self.model, self.subscriber_colors
        graph._editor.check()
        assert graph.colors() == colors and set(colors) == set(model.edges)
        assert set(map(frozenset, graph.edges())) == set(map(frozenset, model.edges.edges))
        assert (
            graph.options
            == self.undisturbed.options
            == Graph(graph.algorithm, **model.options).options
        )
        assert graph.pins() == model.pins
        clashing = {
            (frozenset((u, v)), weight)
            for u, v, weight in model.edges.edges(data="weight")
            if colors[u] == colors[v] and graph.algorithm == "fewest-clashes"
        }
        assert {(frozenset((u, v)), weight) for u, v, weight in graph.clashes()} == clashing
        assert graph.clash_weight == sum(weight for _, weight in clashing)
        pairs = model.pairs()
        assert model.is_valid(colors, pairs) and graph.cost == model.cost(colors)
        listed = {
            (op, *(row[:2] if op == "order" else sorted(row[:2]))): row[2:]
            for op, name in PAIR_RULES.items()
            for row in survey_of(graph).facts(name)
        }
        assert listed == model.rules
        prices = {vertex: price for vertex, price in model.prices.items() if price != 1}
        assert dict(survey_of(graph).facts("move_costs")) == prices
        for group, members in model.groups.items():
            assert set(graph.members(group)) == members
        for v in colors:
            assert set(graph.groups(v)) == {g for g, ms in model.groups.items() if v in ms}
            assert graph.groups(v) == self.undisturbed.groups(v)
        pairs.add_edges_from(model.edges.edges)
        assert all(pairs.has_edge(*pair) for pair in itertools.combinations(graph.lower_bound(), 2))


def _attempt(graph, update):
    if update[0] != "configure":
        return attempt(graph, update)
    result = graph.apply([update])
    return result.rejected[0].reason if result.rejected else result.changes


def random_update(rng, vertices=9, weights=False):
    """A random update of edges, vertices, groups, pins, lists, sizes or options, or a search."""
    u, v = rng.sample(range(vertices), 2)
    groups = rng.sample("abcde", rng.randint(1, 2))
    options = {"budget": [0, 20], "max_colors": [None, 4, 6], "lower_on_delete": [False, True]}
    options |= {"capacity": [None, 3, 5], "distance": [1, 1, 2]}
    name = rng.choice(sorted(options))
    updates = {
        ("insert", u, v, *[rng.randint(1, 9)] * weights): 8,
        ("delete", u, v): 8,
        ("add_vertex", u): 1,
        ("remove_vertex", u): 2,
        ("pin", u, rng.randint(1, 6)): 1,
        ("unpin", u): 2,
        ("compact", 40): 1,
        ("join", u, *groups): 5,
        ("leave", u, *groups): 3,
        ("remove_group", groups[0]): 1,
        ("allow", u, tuple(rng.sample(range(1, 8), rng.randint(1, 3)))): 2,
        ("allow", v, None): 2,
        ("set_size", u, rng.randint(0, 4)): 2,
        ("renumber",): 1,
        ("configure",): 2,
    }
    (update,) = rng.choices(list(updates), list(updates.values()))
    return (*update, {name: rng.choice(options[name])}) if update == ("configure",) else update


def random_plan_update(rng, vertices=9, most=8, weights=False):
    """A random update that, about half of the time, deals with a plan's rules and costs.

    The other updates come from `random_update`. An `assign` uses a color up to `most`.
    """
    u, v = rng.sample(range(vertices), 2)
    costs = [rng.randrange(10) for _ in range(rng.randint(1, 3))]
    options = rng.choice(
        [{"spread": rng.choice([None, costs])}, {"balance": rng.choice([None, 2])}]
    )
    updates = [
        ("separate", u, v, rng.randint(1, 3)),
        ("separate", u, v, rng.choice([1, 1, 2]), rng.randint(2, 5)),
        ("order", u, v, rng.randint(0, 2)),
        ("tie", u, v),
        ("penalize", u, v, costs),
        ("penalize", u, v, costs, rng.randint(2, 5)),
        ("assign", u, rng.randint(1, most)),
        ("set_move_cost", u, rng.choice([0, 1, 2, 7])),
        ("improve", 20),
        ("configure", options),
        *[("delete", u, v)] * 3,
    ]
    return rng.choice(updates) if rng.random() < 0.55 else random_update(rng, vertices, weights)
