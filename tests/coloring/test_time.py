import itertools
import math
import pickle
import random

import pytest

from coloring import ColoringError, Graph

TTL = 5


class Window:
    """A naive model of what a graph with a `ttl` should hold."""

    def __init__(self, drops):
        self.now, self.seen, self.vertices, self.pins, self.drops = 0, {}, set(), set(), drops

    def apply(self, op, *args):
        if op in ("insert", "join"):
            self.seen[self.link(op, args)] = self.now
            self.vertices |= self.ends(self.link(op, args))
        elif op == "pin":
            self.pins.add(args[0])
            self.vertices.add(args[0])
        elif op == "advance":
            self.now = max(self.now, args[0])
            self.remove(link for link, time in self.seen.items() if time + TTL <= self.now)
        elif op == "remove_vertex":
            self.remove(link for link in self.seen if args[0] in self.ends(link))
            self.vertices.discard(args[0])
            self.pins.discard(args[0])
        else:
            self.remove({self.link(op, args)} & self.seen.keys())

    def remove(self, links):
        links = list(links)
        for link in links:
            del self.seen[link]
        kept = self.pins.union(*map(self.ends, self.seen))
        self.vertices -= set().union(*map(self.ends, links)) - kept if self.drops else set()

    def link(self, op, args):
        return frozenset(args) if op in ("insert", "delete") else args

    def ends(self, link):
        return set(link) if isinstance(link, frozenset) else {link[0]}


def random_update(generator, now, has_groups):
    u, v = generator.sample(range(14), 2)
    ops = [("insert", u, v)] * 6 + [("delete", u, v), ("remove_vertex", u)]
    ops += [("advance", now + generator.choice([-1, 0, 0.25, 0.5, 2]))] * 3
    groups = [("join", u, f"g{v % 3}")] * 2 + [("leave", u, f"g{v % 3}"), ("pin", 0, 2)]
    return generator.choice(ops + groups * has_groups)


@pytest.mark.parametrize(
    ("algorithm", "options"),
    [
        ("general", {}),
        ("general", {"drop_isolated": False, "lower_on_delete": True}),
        ("sparse", {"budget": 16, "max_colors": 4, "lower_on_delete": True}),
        ("general", {"distance": 2}),
        ("bipartite", {}),
        ("fewest-clashes", {"max_colors": 2, "budget": 8}),
    ],
)
@pytest.mark.parametrize("seed", range(3))
def test_a_window_holds_what_was_seen_lately_through_restores(algorithm, options, seed):
    generator, told = random.Random(seed), {}
    graph, restored = Graph(algorithm, ttl=TTL, **options), Graph(algorithm, ttl=TTL, **options)
    window = Window(options.get("drop_isolated", True))
    for step in range(500):
        update = random_update(generator, window.now, algorithm in ("general", "sparse"))
        result = graph.apply([update])
        assert restored.apply([update]) == result
        if not result.rejected:
            window.apply(*update)
        told |= {vertex: color for vertex, color, _ in result.changes}
        colors = graph.colors()
        assert colors == {vertex: color for vertex, color in told.items() if color}
        assert colors.keys() == window.vertices
        memberships = {(vertex, group) for vertex in graph for group in graph.groups(vertex)}
        assert set(map(frozenset, graph.edges())) | memberships == window.seen.keys()
        pairs = [*graph.edges()] if algorithm != "fewest-clashes" else []
        pairs += [p for n in range(3) for p in itertools.combinations(graph.members(f"g{n}"), 2)]
        assert all(colors[u] != colors[v] for u, v in pairs)
        if step % 17 == 0:
            restored = pickle.loads(pickle.dumps(restored))
            restored._editor.check()


def test_an_edge_is_gone_exactly_at_its_time_plus_ttl():
    graph = Graph(ttl=0.3)
    graph.advance(1766280000.1)
    graph.insert("a", "b")
    assert graph.advance(1766280000.399999) == ()
    assert [change.color for change in graph.advance(1766280000.4)] == [None, None]


def test_a_vertex_goes_with_its_last_edge_or_group_unless_it_is_pinned_or_listed():
    graph = Graph(drop_isolated=True)
    graph.apply([("pin", "pinned", 1), ("allow", "listed", [1]), ("join", "member", "team")])
    graph.insert_edges(("hub", leaf) for leaf in ("pinned", "listed", "member", "plain"))
    graph.remove_vertex("hub")
    assert set(graph) == {"pinned", "listed", "member"}
    graph.remove_group("team")
    assert set(graph) == {"pinned", "listed"}


def test_a_ttl_can_be_changed_but_not_lifted():
    graph = Graph(ttl=60, drop_isolated=True)
    assert graph.options == {"ttl": 60}
    graph.insert("a", "b")
    graph.configure(ttl=10)
    graph.advance(10)
    assert len(graph) == 0
    for target, options in (
        (graph, {"ttl": None}),
        (graph, {"clock": "event"}),
        (Graph(), {"ttl": 1}),
    ):
        with pytest.raises(ColoringError, match=r"can change a ttl, but|cannot change clock"):
            target.configure(**options)


@pytest.mark.parametrize("time", [math.nan, math.inf, 1e13, 10**400, "now", None, True, [1]])
def test_a_bad_time_or_ttl_is_refused(time):
    assert Graph(ttl=1).apply([("advance", time)]).rejected[0].reason == "malformed"
    with pytest.raises((TypeError, ValueError), match="ttl"):
        Graph(ttl=time, clock="event")


def test_an_algorithm_that_cannot_delete_has_no_ttl():
    with pytest.raises(ValueError, match="bipartite-log has no option 'ttl'"):
        Graph("bipartite-log", ttl=1)


@pytest.mark.parametrize("seed", range(4))
def test_the_order_of_arrival_does_not_change_what_a_window_holds(seed):
    generator, seen, now = random.Random(seed), {}, 0
    graph, restored, log = Graph(ttl=TTL), Graph(ttl=TTL), []
    graph._editor.start_journal()
    for step in range(600):
        u, v = generator.sample(range(12), 2)
        time = max(0, step // 20 - generator.randrange(8))
        op, *args = generator.choice([("insert", u, v), ("insert", u, v), ("join", u, f"g{v}")])
        assert getattr(graph, op)(*args, time=time) == getattr(restored, op)(*args, time=time)
        link = frozenset(args) if op == "insert" else tuple(args)
        now, seen[link] = max(now, time), max(seen.get(link, 0), time)
        memberships = {(vertex, group) for vertex in graph for group in graph.groups(vertex)}
        held = set(map(frozenset, graph.edges())) | memberships
        assert held == {link for link, time in seen.items() if time + TTL > now}
        assert all(graph.degree(vertex) or graph.groups(vertex) for vertex in graph)
        graph._editor.check()
        log += filter(None, [graph._editor.take_effects()])
        if step % 60 == 0:
            restored = pickle.loads(pickle.dumps(restored))
        elif step % 60 == 30:
            restored = Graph(ttl=TTL)
            for effects in log:
                restored._editor.replay(effects)


def test_what_is_over_on_arrival_is_counted_and_changes_nothing():
    graph = Graph(ttl=60)
    graph.insert("a", "b", time=100)
    graph._editor.start_journal()
    assert graph.insert("c", "d", time=40) == graph.join("c", "team", time=40) == ()
    assert graph.insert("a", "b", time=41) == ()
    assert (graph._editor.timeline.too_late, graph._editor.take_effects()) == (2, None)
    assert graph.advance(159) == ()
    with pytest.raises(ColoringError, match="time must not be negative"):
        graph.insert("c", "d", time=-1)


def test_a_vertex_with_a_size_outlives_its_edges():
    graph = Graph(ttl=60, capacity=400)
    graph.apply([("set_size", "a", 300), ("set_size", "b", 300), ("insert", "a", "x")])
    graph.advance(60)
    graph.apply([("insert", "a", "y"), ("insert", "b", "y")])
    assert "x" not in graph and dict(graph._editor.view(True, False).facts("sizes")).keys() == {
        "a",
        "b",
    }


@pytest.mark.parametrize(
    ("given", "lifted"),
    [
        (("pin", "a", 1), ("unpin", "a")),
        (("allow", "a", [1]), ("allow", "a", None)),
        (("set_size", "a", 5), ("set_size", "a", 1)),
    ],
)
def test_an_isolated_vertex_goes_with_the_last_thing_that_kept_it(given, lifted):
    graph = Graph(ttl=60)
    graph.apply([given, ("insert", "a", "b"), ("advance", 60)])
    assert graph.apply([lifted]).changes == (("a", None, 1),)
