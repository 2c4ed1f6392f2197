"""Constraints from `Client` through a worker to the routes, the metrics and `verify`."""

import msgspec
import pytest

from pipeline.client.audit import check_edges
from pipeline.client.queries import Queries
from tests.support.service import fetch, running_service


@pytest.fixture(scope="module")
def service(broker, tmp_path_factory):
    with running_service(broker, tmp_path_factory.mktemp("workers")) as service:
        client = service.client
        with client.collect_rejects() as rejects:
            client.create("exams", capacity=5, distance=2)
            client.join("exams", "algebra", "ann", 7)
            client.join("exams", "botany", "ann", "gone", "left")
            client.leave("exams", "botany", "left")
            client.remove_group("exams", "gone")
            client.allow("exams", "chess", range(4, 6))
            client.set_size("exams", "algebra", 3)
            client.pin("exams", "drama", 1)
            client.publish("exams", [("insert", "chess", v) for v in ("drama", "botany")])
            client.configure("exams", max_colors=9)
            client.renumber("exams")
            client.create("wifi", "fewest-clashes", max_colors=1)
            client.insert("wifi", "a", "b", weight=5)
        assert rejects == []
        yield service


@pytest.mark.parametrize(
    ("route", "expected"),
    [
        ("exams/groups", {"ann": ["algebra", "botany"], "7": ["algebra"]}),
        ("exams/pins", {"drama": 1}),
        ("exams/lists", {"chess": [4, 5]}),
        ("exams/sizes", {"algebra": 3}),
        ("exams/clashes", []),
        ("exams/colors?color=1", {"algebra": 1, "drama": 1}),
        ("wifi/clashes", [["a", "b", 5]]),
    ],
)
def test_a_route_shows_each(service, route, expected):
    answer = fetch(service.workers[0].url, f"/graphs/{route}").json
    assert answer[route.partition("/")[2].partition("?")[0]] == expected


def test_the_metrics_have_the_clashes(service):
    assert [service.workers[0].metric(name) for name in ("clashes", "clash_weight")] == [1, 5]


@pytest.mark.parametrize(
    ("graph", "colors", "fault"),
    [
        ("exams", {}, None),
        ("wifi", {}, None),
        ("exams", {"algebra": 2}, "are in the group 'ann'"),
        ("exams", {"botany": 1, "algebra": 2}, "are neighbors of 'chess'"),
        ("exams", {"drama": 8}, "is pinned to 1"),
        ("exams", {"chess": 8}, "not in its list"),
        ("exams", {"algebra": 10}, "past max_colors"),
        ("exams", {"new": 1, "newer": 1}, "past the capacity"),
        ("wifi", {"a": 2}, "are said to clash"),
    ],
)
def test_verify_checks_each(service, graph, colors, fault):
    state = Queries(service.settings).edges_and_colors(graph)
    faults = check_edges(msgspec.structs.replace(state, colors=state.colors | colors)).faults
    assert fault in faults[0] if fault else faults == []
