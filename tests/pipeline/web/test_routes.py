"""The routes of two real workers that need a token."""

import itertools
import json
import re
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import quote, urlencode

import jsonschema
import openapi_spec_validator
import pytest

from tests.support.service import ODD_IDS, fetch, opened, running_service, server_sent_events
from tests.support.topics import bounds, read_messages, read_records
from tests.support.workers import eventually

TOKEN = "s3cret"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
TRIANGLE = [("a", "b"), ("b", "c"), ("a", "c")]


@pytest.fixture(scope="module")
def service(broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    with running_service(broker, folder, workers=2, http_token=TOKEN) as service:
        service.insert("triangle", *TRIANGLE, ("a", "a"))
        yield service


@pytest.fixture(params=[0, 1], ids=["first worker", "second worker"])
def get(service, request):
    """A function that sends a request to one worker. Each test runs once for each worker.

    One of the two workers owns any given graph, and the other must ask that owner.
    """
    url = service.workers[request.param].url
    return lambda target, headers=BEARER, **options: fetch(url, target, headers, **options)


def post(get, target, record, **headers):
    body = record if isinstance(record, bytes) else json.dumps(record)
    headers = {name.replace("_", "-"): value for name, value in headers.items()}
    headers |= BEARER | {"Content-Type": "application/json"}
    return get(target, headers, method="POST", body=body)


def test_a_graph_and_its_parts(get, service):
    (message,) = [m for m in read_messages(service.settings, "changes") if m.key() == b"triangle"]
    details = get("/graphs/triangle").json
    position = details.pop("position")
    assert position["partition"] == message.partition()
    assert position["offset"] > message.offset()
    assert details == {
        **{"graph": "triangle", "seq": 1, "revision": 1, "algorithm": "general", "options": {}},
        **{"vertices": 3, "edges": 3, "colors": 3, "max_degree": 2},
        "color_counts": {"1": 1, "2": 1, "3": 1},
        "cost": 0,
    }
    colors = get("/graphs/triangle/colors").json["colors"]
    assert (sorted(colors), sorted(colors.values())) == (["a", "b", "c"], [1, 2, 3])
    assert get("/graphs/triangle/colors/c").json["color"] == colors["c"]
    best, *others = get("/graphs/triangle/explain/c").json["choices"]
    assert best == {"color": colors["c"], "cost": 0, "blockers": []}
    assert {one["color"]: one["blockers"] for one in others} == {
        colors[vertex]: [{"rule": "edge", "vertex": vertex}] for vertex in "ab"
    }
    edges = get("/graphs/triangle/edges").json
    assert sorted(map(sorted, edges["edges"])) == sorted(map(list, TRIANGLE))
    assert "colors" not in edges
    assert get("/graphs/triangle/edges?colors=true").json["colors"] == colors


def test_any_id_works_in_the_path_and_in_the_query(get, service):
    ids = [*ODD_IDS, "🦊" * service.settings.max_id_length]
    for name in ids:
        service.client.insert(name, name, "other")
    service.client.wait()
    for name in ids:
        escaped, query = quote(name, safe=""), urlencode({"graph": name, "vertex": name})
        for target in (f"/graphs/{escaped}/colors/{escaped}", f"/graphs/-/colors/-?{query}"):
            answer = get(target).json
            assert (answer["graph"], answer["vertex"], answer["degree"]) == (name, name, 1)


def test_pages_list_every_graph_once(get, service):
    names = [f"page-{number:02}" for number in range(23)]
    for name in names:
        service.client.add_vertex(name, "v")
    service.client.wait()
    pages = [get("/graphs?contains=age-&limit=5").json]
    while pages[-1]["next"]:
        pages.append(get(f"/graphs?contains=age-&limit=5&after={pages[-1]['next']}").json)
    listed = [[one["graph"] for one in page["graphs"]] for page in pages]
    assert listed == [names[start : start + 5] for start in range(0, 23, 5)]
    assert {page["total"] for page in pages} == {23}


@pytest.mark.parametrize(
    ("target", "problem"),
    [
        ("/graphs/nothing/colors", (404, "unknown_graph")),
        ("/graphs/triangle/colors/z", (404, "unknown_vertex")),
        ("/graphs/triangle/explain/z", (404, "unknown_vertex")),
        ("/graphs/triangle/picture?vertex=z", (404, "unknown_vertex")),
        ("/graphs/a/b", (404, "unknown_route")),
        ("/static/..%2Fserver.py", (404, "unknown_route")),
        ("/graphs/%FF", (400, "bad_request")),
        ("/graphs/-?graph=%FF", (400, "bad_request")),
        ("/graphs?limit=0", (400, "bad_request")),
        ("/graphs?limit=ten", (400, "bad_request")),
        ("/graphs/triangle/edges?colors=maybe", (400, "bad_request")),
    ],
)
def test_errors_are_json(get, target, problem):
    assert get(target).problem == problem


def test_it_is_read_only(get):
    assert get("/graphs/triangle", method="DELETE").problem == (405, "read_only")


def test_a_preview_changes_no_graph_topic_or_metric(get, service):
    def everything():
        metrics = [
            re.findall("^coloring_(?!lag|state).*", w.get("/metrics"), re.M) for w in workers
        ]
        return metrics, get("/graphs").json, [bounds(service.settings, role) for role in roles]

    workers, roles = service.workers, ("changes", "rejects", "replies", "routed")
    before, record = everything(), {"updates": [["pin", "a", 7], ["insert", "d", "d"]]}
    reply = post(get, "/graphs/triangle/preview", record | {"reply_id": "r"}).json
    assert reply["changes"] == [{"vertex": "a", "color": 7, "previous": 1}]
    assert (reply["revision"], reply["rejected"][0]["index"]) == (1, 1)
    assert post(get, "/graphs/-/preview?graph=absent", record).json["revision"] == 0
    assert everything() == before


def test_a_bad_preview_is_told_why(get, service):
    target = "/graphs/triangle/preview"
    for record in (b"", b"{", {"graph": "other", "op": "renumber"}):
        assert post(get, target, record).json["rejected"][0]["reason"] == "malformed"
    large = b" " * (service.settings.max_event_bytes + 1)
    assert post(get, target, large).problem == (413, "too_large")
    assert (get(target).problem, get(target).headers["Allow"]) == ((405, "read_only"), "POST")


def test_only_our_own_page_may_send_a_preview(get):
    def status(**headers):
        return post(get, "/graphs/triangle/preview", {"updates": []}, **headers).status

    assert status(Origin="http://ours.test", Host="ours.test") == 200
    assert status(Origin="https://proxy.test", Sec_Fetch_Site="same-origin") == 200
    assert status(Origin="http://other.test") == status(Origin="null") == 403
    assert status(Sec_Fetch_Site="same-site") == 403
    preflight = get("/graphs/triangle/preview", {"Origin": "http://other.test"}, method="OPTIONS")
    assert (preflight.status, preflight.headers["Access-Control-Allow-Origin"]) == (405, None)


def test_every_route_answers_as_described(get, service):
    api = get("/openapi.json", {}).json
    openapi_spec_validator.validate(api)

    def check(reply, operation):
        (kind, content), *_ = operation["responses"][str(reply.status)]["content"].items()
        assert kind in ("*/*", reply.headers.get_content_type())
        assert "default-src 'none'" in reply.headers["Content-Security-Policy"]
        if kind == "application/json":
            jsonschema.validate(reply.json, {**content["schema"], "components": api["components"]})
        return reply.status

    unguarded = set()
    for path, item in api["paths"].items():
        target = path.format(graph="triangle", vertex="a", name="main.js")
        if "post" in item:
            assert check(post(get, target, {"updates": [["insert", 1, 1]]}), item["post"]) == 200
            assert check(get(target, method="POST"), item["post"]) == 415
            assert check(get(target, {}, method="POST"), item["post"]) == 401
            continue
        for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": "Bearer é"}):
            status = check(get(target, headers), item["get"])
            assert status == (401 if item["get"]["security"] else 200)
        if status == 200:
            unguarded.add(path)
        if not path.endswith("/changes"):
            assert check(get(target), item["get"]) == 200
        if "404" in item["get"]["responses"]:
            assert check(get(path.format(graph="z", vertex="z", name="z")), item["get"]) == 404
    assert unguarded == {
        *("/", "/static/{name}", "/metrics", "/healthz", "/readyz"),
        *("/openapi.json", "/records.schema.json"),
    }
    manual = (Path(__file__).parents[3] / "docs/http.md").read_text()
    assert set(api["paths"]) <= set(re.findall(r"`(/[^`]*)`", manual))


def test_a_request_makes_one_hop_at_most(service):
    hopped = BEARER | {"Dyncolor-Hop": "1"}
    replies = [fetch(worker.url, "/graphs/triangle", hopped) for worker in service.workers]
    assert sorted(reply.status for reply in replies) == [200, 503]


def test_a_large_answer_is_of_one_moment_and_holds_nothing_up(service):
    size = 40_000
    # The names are long, so that the response is larger than the sockets' buffers.
    names = [f"{number:0200}" for number in range(size)]
    service.insert("large", *itertools.pairwise(names))
    with ExitStack() as stack:
        responses = [
            stack.enter_context(opened(worker.url, "/graphs/large/edges?colors=true", BEARER))
            for worker in service.workers
        ]
        service.client.drop("large")
        service.client.wait(timeout=20)
        for response in responses:
            answer = json.load(response)
            assert (len(answer["colors"]), len(answer["edges"])) == (size, size - 1)
            assert all(answer["colors"][u] != answer["colors"][v] for u, v in answer["edges"])


def test_event_streams_give_what_the_topic_has(service):
    with ExitStack() as stack:
        responses = [
            stack.enter_context(opened(worker.url, "/graphs/live/changes", BEARER))
            for worker in service.workers
        ]
        for u, v in TRIANGLE[:2]:
            service.client.insert("live", u, v)
        service.client.drop("live")
        service.insert("live", ("x\n\ndata: 1", "y"))
        records = [
            one for one in read_records(service.settings, "changes") if one["graph"] == "live"
        ]
        assert [record["seq"] for record in records] == [1, 2, 3, 1]
        for response in responses:
            assert response.headers.get_content_type() == "text/event-stream"
            events = itertools.islice(server_sent_events(response), len(records))
            assert list(events) == [("message", record) for record in records]


def test_stats_cover_both_workers(get, service):
    def total(stats, name):
        return sum(worker[name] for worker in stats["workers"])

    before = get("/stats").json
    for name in "abcdefgh":
        service.client.insert(f"counted-{name}", "same", "same")
    service.client.wait()
    after = eventually(
        lambda: (
            total(stats := get("/stats").json, "rejects") == total(before, "rejects") + 8 and stats
        ),
        "the rejects to be counted",
    )
    assert {worker["url"] for worker in after["workers"]} == {w.url for w in service.workers}
    assert total(after, "updates") == total(before, "updates") + 8
    for worker in after["workers"]:
        assert worker["recent_rejects"][-1]["reason"] == "self_loop"
        assert worker["latency"][-1][1] > 0


def test_when_a_worker_leaves_its_streams_end_and_the_other_answers(service):
    """This test must come last in the module, because it stops a worker."""
    hopped = BEARER | {"Dyncolor-Hop": "1"}
    owner, other = sorted(
        service.workers, key=lambda w: fetch(w.url, "/graphs/triangle", hopped)[0]
    )
    colors = fetch(other.url, "/graphs/triangle/colors", BEARER).json["colors"]
    with opened(other.url, "/graphs/triangle/changes", BEARER) as response:
        owner.terminate()
        assert list(server_sent_events(response)) == [("end", {"reason": "moved"})]

    def answered():
        reply = fetch(other.url, "/graphs/triangle/colors", BEARER)
        assert reply.status == 200 or (reply.status, reply.headers["Retry-After"]) == (503, "1")
        return reply.json.get("colors")

    assert eventually(answered, "the other worker to take over") == colors
    assert not any(TOKEN in worker.log or "Traceback" in worker.log for worker in service.workers)
