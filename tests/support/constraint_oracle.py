"""Judges a graph with constraints against networkx, with every constraint spelled out as pairs."""

import itertools
from collections import Counter

import networkx as nx

from coloring import Graph
from tests.support.checked_graph import attempt, follow, shrunk, stored_form


class Model:
    """What the updates so far ask for. It chooses no colors."""

    def __init__(self, options):
        self.edges, self.options = nx.Graph(), dict(options)
        self.groups, self.pins, self.lists, self.sizes = {}, {}, {}, {}

    def after(self, op, *operands):
        model = Model(self.options)
        model.edges, model.groups = self.edges.copy(), {g: set(m) for g, m in self.groups.items()}
        model.pins, model.lists, model.sizes = dict(self.pins), dict(self.lists), dict(self.sizes)
        model._change(op, *operands)
        return model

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
        pairs = nx.Graph(self.edges)
        if self.options.get("distance") == 2:
            pairs = nx.power(pairs, 2)
        for members in self.groups.values():
            pairs.add_edges_from(itertools.combinations(members, 2))
        return pairs

    def holds(self, colors, pairs):
        loads = Counter()
        for vertex, color in colors.items():
            loads[color] += self.sizes.get(vertex, 1)
        return (
            all(colors[u] != colors[v] for u, v in pairs.edges)
            and all(colors[v] == color for v, color in self.pins.items())
            and all(colors[v] in listed for v, listed in self.lists.items() if listed)
            and max(colors.values(), default=0) <= (self.options.get("max_colors") or 10**10)
            and max(loads.values(), default=0) <= (self.options.get("capacity") or 10**10)
        )

    def can_be_colored(self, most):
        """By trying every coloring with the colors 1 to `most`."""
        pairs, vertices = self.pairs(), list(self.edges)
        choices = itertools.product(range(1, most + 1), repeat=len(vertices))
        return any(self.holds(dict(zip(vertices, one, strict=True)), pairs) for one in choices)


class Judged:
    """As `CheckedGraph`: one graph is restored now and then, and must agree with another."""

    def __init__(self, algorithm="general", **options):
        self.graph, self.undisturbed = shrunk(algorithm, **options), Graph(algorithm, **options)
        self.model, self.told, self.log = Model(options), {}, []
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
            follow(self.told, outcome)
            self.log += [effects] if effects else []
        self.check()
        return outcome

    def snapshot(self):
        self.log, self._first_options = list(self.graph._editor.snapshot(3)), self.graph.options

    def restore(self):
        self.graph = shrunk(self.graph.algorithm, **self._first_options)
        for effects in self.log:
            self.graph._editor.replay(effects)
        self.graph._editor.start_journal()
        assert stored_form(self.graph) == stored_form(self.undisturbed)
        self.check()

    def check(self):
        graph, model, told = self.graph, self.model, self.told
        graph._editor.check()
        assert graph.colors() == told and set(told) == set(model.edges)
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
            if told[u] == told[v] and graph.algorithm == "fewest-clashes"
        }
        assert {(frozenset((u, v)), weight) for u, v, weight in graph.clashes()} == clashing
        assert graph.clash_weight == sum(weight for _, weight in clashing)
        pairs = model.pairs()
        assert model.holds(told, nx.Graph() if graph.algorithm == "fewest-clashes" else pairs)
        for group, members in model.groups.items():
            assert set(graph.members(group)) == members
        for v in told:
            assert set(graph.groups(v)) == {g for g, ms in model.groups.items() if v in ms}
            assert graph.groups(v) == self.undisturbed.groups(v)
        assert all(pairs.has_edge(*pair) for pair in itertools.combinations(graph.lower_bound(), 2))


def _attempt(graph, update):
    if update[0] != "configure":
        return attempt(graph, update)
    result = graph.apply([update])
    return result.rejected[0].reason if result.rejected else result.changes


def random_update(rng, vertices=9, weights=False):
    """Of any op."""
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
