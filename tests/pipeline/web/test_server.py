"""The HTTP server with a real engine and a fake lane, to test states that are hard to catch."""

import asyncio
import json
import socket
import threading
import urllib.request
from contextlib import ExitStack, asynccontextmanager, contextmanager
from http.client import IncompleteRead
from types import SimpleNamespace

import pytest

from pipeline.engine.engine import Engine
from pipeline.errors import SettingsError, Unavailable
from pipeline.records.routes import ROUTES, Route
from pipeline.settings import Settings
from pipeline.web import connections, event_streams, graphs, replies, server
from pipeline.web.access import Access
from pipeline.web.address import own_url
from pipeline.web.server import Server
from pipeline.web.throttle import Throttle
from pipeline.worker.memory import Memory
from pipeline.worker.metrics import Metrics
from tests.support.driver import batch, insert
from tests.support.ports import free_port
from tests.support.service import fetch, opened, server_sent_events
from tests.support.workers import eventually


class OneLane:
    """A fake that acts as both a lane and the `Lanes` object that holds it."""

    home, ready, other_urls = 0, True, ()

    def __init__(self, settings, url, loop):
        self.process = "p"
        self.url, self.owners, self.by_home = url, {0: url}, {0: self}
        parts = {"metrics": Metrics(settings), "memory": Memory(settings.max_memory)}
        self.shared = SimpleNamespace(homes=1, listeners=[], throttle=Throttle(), **parts)
        self.ownership = SimpleNamespace(
            engine=Engine(settings), changes_partition=0, changes_end=0
        )
        self.run = lambda work: asyncio.run_coroutine_threadsafe(work, loop).result(30)

    def gauges(self):
        return []

    @asynccontextmanager
    async def committed(self, graph_id=None):
        if self.ownership is None:
            raise Unavailable("recovering")
        yield self.ownership

    def commit(self, *events):
        async def work():
            for event in events:
                self.ownership.engine.process(None, json.dumps(event).encode(), 0, 0)
            output = self.ownership.engine.take()
            self.ownership.changes_end += len(output.changes)
            for listener in self.shared.listeners:
                listener(0, output)

        self.run(work())


@contextmanager
def serving(**overrides):
    settings = Settings(**{"http_port": 0, **overrides})
    web, loop = Server(settings), asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    lane = OneLane(settings, web.url, loop)
    try:
        lane.run(web.start(lane))
        yield lane
    finally:
        lane.run(web.stop())
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@pytest.fixture
def lane():
    with serving() as lane:
        yield lane


def long_vertices(first, count=4000):
    """A record that adds vertices with long ids, which causes about a megabyte of changes."""
    return batch(("add_vertex", f"{number:0250}") for number in range(first, first + count))


@pytest.mark.parametrize(
    "trouble", [{"owners": {}}, {"ownership": None}], ids=["rebalance", "recovery"]
)
def test_a_busy_moment_is_503_with_retry_after(lane, trouble):
    lane.commit(insert("a", "b"))
    vars(lane).update(trouble, ready=False)
    for target in ("/readyz", "/graphs", "/graphs/g", "/graphs/g/colors", "/graphs/g/changes"):
        reply = fetch(lane.url, target)
        assert (reply.problem, reply.headers["Retry-After"]) == ((503, "unavailable"), "1")
    assert {fetch(lane.url, target).status for target in ("/healthz", "/metrics", "/stats")} == {
        200
    }


def test_an_owner_that_is_gone_or_is_ourselves_gives_503(lane):
    gone = f"http://127.0.0.1:{free_port()}"
    lane.by_home = {}
    for owner, words in ((lane.url, "advertise one URL"), (gone, "does not answer")):
        lane.owners = {0: owner}
        reply = fetch(lane.url, "/graphs/g")
        assert reply.status == 503
        assert words in reply.json["message"]
    # A list with some graphs missing would be wrong, so listing fails too.
    assert fetch(lane.url, "/graphs").status == 503
    assert fetch(lane.url, "/stats").json["unreachable"] == [gone]


def test_an_owner_with_another_token_is_not_the_askers_fault():
    with serving(http_token="one") as lane, serving(http_token="two") as owner:
        lane.by_home, lane.owners = {}, {0: owner.url}
        reply = fetch(lane.url, "/graphs/g", {"Authorization": "Bearer one"})
    assert reply.status == 503
    assert "http_token" in reply.json["message"]


def test_a_stream_ends_before_a_new_ownerships_records(lane):
    with opened(lane.url, "/graphs/g/changes") as response:
        lane.commit(insert("a", "b"), insert("a", "b", graph="other"))
        lane.ownership = SimpleNamespace(**vars(lane.ownership))
        lane.commit(insert("a", "c"))
        (_, first), last = server_sent_events(response)
    assert (first["graph"], first["seq"], last) == ("g", 1, ("end", {"reason": "moved"}))


def test_a_slow_reader_is_dropped_after_an_unbroken_run(lane):
    commits = 24
    with opened(lane.url, "/graphs/g/changes") as response:
        for number in range(commits):
            lane.commit(long_vertices(number * 4000))
        *records, last = server_sent_events(response)
    assert last == ("end", {"reason": "slow"})
    assert [record["seq"] for _, record in records] == list(range(1, len(records) + 1))
    assert 0 < sum(len(record["changes"]) for _, record in records) < commits * 4000


def test_one_large_commit_does_not_drop_a_reader(lane, monkeypatch):
    monkeypatch.setattr(event_streams, "MAX_BACKLOG_BYTES", 10)
    with opened(lane.url, "/graphs/g/changes") as response:
        lane.commit(insert("a", "b"), insert("a", "c"))
        events = server_sent_events(response)
        assert [next(events)[1]["seq"] for _ in range(2)] == [1, 2]


def test_all_streams_share_one_buffer_under_one_cap(lane, monkeypatch):
    monkeypatch.setattr(event_streams, "MAX_BUFFER_BYTES", 2**20)
    with opened(lane.url, "/graphs/g/changes") as response:
        lane.commit(*(long_vertices(number * 4000) for number in range(24)))
        lane.commit(insert("a", "b", graph="another"))
        *records, last = server_sent_events(response)
    assert last == ("end", {"reason": "slow"})
    assert [record["seq"] for _, record in records] == list(range(1, len(records) + 1))


def test_readers_of_an_unchanged_graph_share_its_copy(lane):
    lane.commit(insert("a", "b"))
    stored = lane.ownership.engine.graphs.get("g")
    first = stored.view(False, True)
    assert stored.view(False, True) is first
    lane.commit(insert("a", "c"))
    assert [len(list(view.edges())) for view in (first, stored.view(False, True))] == [1, 2]


def test_a_copy_that_would_not_fit_is_refused(monkeypatch):
    monkeypatch.setattr(graphs, "_LARGE", 1)
    with serving(max_memory=1) as lane:
        lane.commit(insert("a", "b"))
        assert fetch(lane.url, "/graphs/g/edges").status == 503


@pytest.mark.parametrize(
    ("module", "name", "value"), [(connections, "_MAX_IDLE", 2), (server, "IDLE_SECONDS", 0.2)]
)
def test_silent_connections_are_closed(monkeypatch, module, name, value):
    monkeypatch.setattr(module, name, value)
    with serving() as lane, ExitStack() as stack:
        address = "127.0.0.1", int(lane.url.rpartition(":")[2])
        silent = [stack.enter_context(socket.create_connection(address, 10)) for _ in range(2)]
        assert fetch(lane.url, "/healthz").status == 200
        assert silent[0].recv(1) == b""


def test_streams_are_capped_and_a_reader_that_leaves_frees_its_place(lane, monkeypatch):
    monkeypatch.setattr(event_streams, "MAX_READERS", 1)

    def status():
        with opened(lane.url, "/graphs/g/changes") as response:
            return response.status

    with opened(lane.url, "/graphs/g/changes"):
        assert status() == 503
    eventually(lambda: status() == 200, "the place to be free", timeout=5)


def test_stalled_readers_of_large_copies_are_capped_and_then_cut_off(lane, monkeypatch):
    monkeypatch.setattr(graphs, "_LARGE", 1000)
    monkeypatch.setattr(graphs, "_MAX_LARGE_COPIES", 2)
    monkeypatch.setattr(replies, "STALL_SECONDS", 1.5)
    lane.commit(insert("a", "b", graph="small"), *(long_vertices(n * 4000) for n in range(15)))
    with ExitStack() as stack:
        stalled = [stack.enter_context(opened(lane.url, "/graphs/g/colors")) for _ in range(2)]
        assert fetch(lane.url, "/graphs/g/colors").status == 503
        assert fetch(lane.url, "/graphs/small/colors").status == 200
        eventually(lambda: fetch(lane.url, "/graphs/g/colors").status == 200, "room")
        with pytest.raises((IncompleteRead, ConnectionError)):
            stalled[0].read()


@pytest.mark.parametrize(
    ("host", "status"),
    [
        ("localhost:1234", 200),
        ("LOCALHOST", 200),
        ("[::1]:80", 200),
        ("rebound.example", 403),
        ("127.0.0.1.example", 403),
        ("localhost.example:6066", 403),
        ("[", 403),
    ],
)
def test_without_a_token_only_its_own_names_reach_a_loopback_server(lane, host, status):
    for target in ("/graphs", "/metrics"):
        assert fetch(lane.url, target, {"Host": host}).status == status


@pytest.mark.parametrize(
    "overrides", [{"http_token": "t"}, {"http_advertised_url": "https://proxy.example/colors/"}]
)
def test_a_proxys_name_works_with_a_token_or_if_advertised(overrides):
    port = free_port()
    with serving(http_port=port, **overrides):
        headers = {"Host": "proxy.example", "Authorization": "bearer t"}
        assert fetch(f"http://127.0.0.1:{port}", "/graphs", headers).status == 200


def test_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("this machine has no IPv6 loopback")
    with serving(http_host="::1") as lane, serving(http_host="[::1]") as owner:
        assert owner.url.startswith("http://[::1]:")
        owner.commit(insert("a", "b"))
        lane.by_home, lane.owners = {}, {0: owner.url}
        assert fetch(lane.url, "/graphs/g").json["edges"] == 1


@pytest.mark.parametrize("wildcard", ["0.0.0.0", "::"])
def test_a_wildcard_address_needs_a_decision_and_advertises_the_machine(wildcard):
    with pytest.raises(SettingsError, match="http_allow_anonymous"):
        Access(Settings(http_host=wildcard), wildcard)
    assert Access(Settings(http_allow_anonymous=True), wildcard).token == ""
    assert Access(Settings(http_token="t"), wildcard).token == "t"
    assert own_url(wildcard, 6066) == f"http://{socket.gethostname()}:6066"


def test_bad_settings_are_named(lane, tmp_path):
    (tmp_path / "empty").write_text("\n")
    for overrides, words in [
        ({"http_port": int(lane.url.rpartition(":")[2])}, "already in use.*--http-port"),
        ({"http_token_file": str(tmp_path / "empty")}, "is empty"),
        ({"http_token": "two words"}, "printable ASCII"),
        ({"http_advertised_url": "localhost:6066"}, "http_advertised_url must be"),
        ({"http_advertised_url": "http://localhost:port"}, "http_advertised_url must be"),
    ]:
        with pytest.raises(SettingsError, match=words):
            Server(Settings(**{"http_port": 0, **overrides}))


def test_presence_needs_the_token_and_has_few_places():
    with serving(http_token="t") as lane, ExitStack() as held:
        assert fetch(lane.url, "/_presence").status == 401
        request = urllib.request.Request(
            f"{lane.url}/_presence", None, {"Authorization": "Bearer t"}
        )
        for _ in range(64):
            assert held.enter_context(urllib.request.urlopen(request)).readline() == b"p\n"
        assert fetch(lane.url, "/_presence", request.headers).status == 503


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ("/graphs/g/colors/a?at=2020-01-01", "unknown parameter 'at': this route takes only graph"),
        ("/graphs/g/colors?colour=", "unknown parameter 'colour'"),
        ("/graphs/g/colors?color=1&color=2", "color is given 2 times"),
        ("/graphs?graph=g", "unknown parameter 'graph'"),
        ("/stats?since=1", "unknown parameter 'since'"),
    ],
)
def test_a_parameter_is_never_passed_over(lane, target, words):
    lane.commit(batch([("insert", "a", "b")]))
    reply = fetch(lane.url, target)
    assert (reply.problem, words in reply.json["message"]) == ((400, "bad_request"), True)


def test_a_new_route_needs_the_token_unless_it_is_declared_public(monkeypatch):
    handlers, new = Server._handlers, Route("/new", "new", "", dict)
    monkeypatch.setattr(server, "ROUTES", [*ROUTES, new])
    monkeypatch.setattr(Server, "_handlers", lambda it: handlers(it) | {new: it._readiness})
    with serving(http_token="t") as lane:
        assert [fetch(lane.url, path).status for path in ("/new", "/readyz")] == [401, 200]
