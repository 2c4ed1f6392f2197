import pytest

from coloring import Graph
from coloring.editor import BY_NAME, editor_of, survey_of
from pipeline.records.events import Blocker
from pipeline.web.focus import MAX_BLOCKERS, MAX_NAMED, focus_on, group_named


def test_long_lists_are_cut_and_say_by_how_much():
    graph, names = Graph(), [f"v{number}" for number in range(MAX_NAMED + 7)]
    graph.pin("hub", 1)
    for name in names:
        graph.apply([("insert", "hub", name), ("penalize", "hub", name, [1])])
        graph.join("hub", name)
    graph.unpin("hub")
    focus = focus_on(graph, "hub")
    assert (len(focus.neighbors), focus.degree) == (MAX_NAMED, len(names))
    assert (len(focus.groups), focus.num_groups) == (MAX_NAMED, len(names))
    assert (len(focus.rules["penalties"]), focus.more_facts) == (MAX_NAMED, {"penalties": 7})
    (blocked,) = focus.reasons.blocked
    assert (blocked.color, len(blocked.blockers)) == (2, MAX_BLOCKERS)
    assert blocked.more_blockers == len(names) - MAX_BLOCKERS


def test_a_vertex_that_shares_many_groups_is_named_once():
    graph = Graph()
    for exam in ("algebra", "biology"):
        graph.join(exam, "ann", "bob")
    (blocked,) = focus_on(graph, "algebra").reasons.blocked
    assert (blocked.blockers, blocked.more_blockers) == ([Blocker("group", "biology", "ann")], 0)
    assert group_named(graph, "bob").members == [("algebra", 1), ("biology", 2)]
    assert group_named(graph, "eve").size == 0


def test_a_billion_colors_are_not_gone_through():
    graph = Graph()
    graph.pin("far", 10**9)
    focus = focus_on(graph, "far")
    assert (focus.rules, focus.reasons) == ({"pins": 10**9}, None)


@pytest.mark.parametrize("algorithm", BY_NAME)
def test_a_vertex_of_any_algorithm_is_explained_and_its_graph_goes_on(algorithm):
    graph = Graph(algorithm, **{"max_colors": 2} if algorithm == "fewest-clashes" else {})
    graph.insert("a", "b")
    rules = survey_of(graph).rules_in_force()
    focus = focus_on(graph, "a")
    assert focus.neighbors == [("b", graph.color("b"))]
    assert graph.color("b") in [one.color for one in focus.reasons.free + focus.reasons.blocked]
    graph.insert("b", "c")
    editor_of(graph).check()
    assert survey_of(graph).rules_in_force() == rules
