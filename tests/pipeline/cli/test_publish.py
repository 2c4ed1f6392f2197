import json
import signal
import subprocess
import uuid

import pytest
from click.testing import CliRunner

from pipeline.cli import main
from pipeline.files import sending
from pipeline.settings import Settings
from tests.support.processes import running
from tests.support.topics import read_messages
from tests.support.workers import Worker, environment_for, eventually

TRIANGLE = "1 2\n2 3\n1 3\n"


@pytest.fixture(scope="module")
def service(broker, tmp_path_factory):
    """Start one worker that all tests in this module share, and yield its settings."""
    prefix = f"test-{uuid.uuid4().hex[:12]}"
    settings = Settings(broker=broker.address, prefix=prefix, partitions=2, connect_timeout=30)
    worker = Worker(settings, tmp_path_factory.mktemp("publish"))
    try:
        yield worker.wait_until_ready().settings
    finally:
        worker.stop(grace=0)


@pytest.fixture
def graph(request):
    return request.node.name[:60]


@pytest.fixture
def publish(service, graph):
    def publish(content, *flags, code=0):
        arguments = ["publish", "-", "--graph", graph, *map(str, flags)]
        result = CliRunner(env=environment_for(service)).invoke(
            main, arguments, input=content, catch_exceptions=False
        )
        assert (result.exit_code, result.stdout) == (code, ""), result.stderr
        return result.stderr

    return publish


def records(service, role, graph):
    return [
        json.loads(m.value()) for m in read_messages(service, role) if m.key() == graph.encode()
    ]


def test_a_waited_file_has_the_colors_that_color_prints(service, graph, publish):
    text = "".join(f"{n * 7 % 23} {n * n % 19} {10**9 + n}\n" for n in range(300))
    flags = ["--window", "100", "--option", "budget=4", "--compact", "1000"]
    assert "sent " in publish(text, "--wait", "--batch", 50, *flags)
    changes = [
        change for record in records(service, "changes", graph) for change in record["changes"]
    ]
    offline = CliRunner().invoke(
        main, ["color", "-", "--output-format", "json", *flags], input=text
    )
    assert {c["vertex"]: c["color"] for c in changes} == json.loads(offline.stdout)["colors"]
    create, *batches, compact = records(service, "edges", graph)
    assert (create["op"], compact["op"], compact["budget"]) == ("create", "compact", 1000)
    assert max(len(record["updates"]) for record in batches) == 50


def test_a_batch_of_one_gives_single_edge_records(service, graph, publish):
    assert f"sent 2 updates to graph '{graph}'" in publish("1 2\n3 3\n", "--batch", 1)
    assert records(service, "edges", graph) == [
        {"graph": graph, "op": "insert", "u": "1", "v": "2"},
        {"graph": graph, "op": "add_vertex", "vertex": "3"},
    ]


def test_wait_reports_its_own_rejects_and_a_conflict_sends_nothing(service, graph, publish):
    publish(TRIANGLE, "--algorithm", "bipartite")
    report = publish("4 5\n5 6\n6 4\n", "--algorithm", "bipartite", "--wait")
    assert "rejected 1 odd_cycle\n  odd_cycle: edge 6-4" in report

    report = publish("7 8\n", "--algorithm", "general", "--wait", code=1)
    assert "conflict in graph" in report
    assert "bipartite" in report
    assert "no update was sent" in report
    assert records(service, "edges", graph)[-1]["op"] == "create"


def test_only_a_limit_or_a_refused_create_fails_the_wait(publish):
    cycle = '{"op": "order", "u": 1, "v": 2}\n{"op": "order", "u": 2, "v": 1}'
    assert "rejected 1 conflict" in publish(cycle, "--wait")
    too_long = json.dumps({"op": "add_vertex", "vertex": "v" * 300})
    assert "a limit of the workers kept updates out" in publish(too_long, "--wait", code=1)


def test_events_go_as_they_are_to_the_graphs_that_they_name(service, graph, publish):
    lines = [
        '{"op": "insert", "u": 1, "v": 2}',
        "oops",
        '{"graph": "other", "op": "delete", "u": 1}',
    ]
    report = publish("\n".join(lines), "--wait")
    assert "sent 3 events to 2 graphs\nrejected 2 malformed" in report
    sent = {m.value().decode(): m.key().decode() for m in read_messages(service, "edges")}
    assert [sent[line] for line in lines] == [graph, graph, "other"]


def test_events_that_name_no_graph_are_an_error(service):
    runner = CliRunner(env=environment_for(service))
    result = runner.invoke(main, ["publish", "-"], input='{"op": "insert", "u": 1, "v": 2}')
    assert (result.exit_code, "pass --graph ID" in result.stderr) == (1, True)


def test_a_file_that_breaks_midway_says_how_much_was_sent(service, graph, publish):
    assert "(nothing was sent)" in publish("1 2\n3\n", "--option", "budget=4", code=1)
    assert records(service, "edges", graph) == []

    report = publish("1 2\n" * 20_000 + "3\n", code=1)
    arrived = sum(len(record["updates"]) for record in records(service, "edges", graph))
    assert "line 20001" in report
    assert f"(sent {arrived:,} updates" in report


def test_a_live_pipe_flows_line_by_line_until_ctrl_c(service, graph):
    options = {"stdin": subprocess.PIPE, "env": environment_for(service)}
    with running("publish", "-", "--graph", graph, **options) as process:
        for count, line in enumerate(["a b\n", "b c\n"], 1):
            process.stdin.write(line)
            process.stdin.flush()
            eventually(lambda count=count: len(records(service, "changes", graph)) == count, line)
        process.send_signal(signal.SIGINT)
        assert process.wait() == 130
        assert "stopped: sent 2 updates" in process.stderr.read()


def test_a_rate_spreads_updates_and_makes_up_no_lost_time(monkeypatch):
    class Clock:
        now = 100.0

        def monotonic(self):
            return self.now

        def sleep(self, seconds):
            self.now += seconds

    def blocks():
        yield range(10)
        clock.sleep(60)
        yield range(10)

    monkeypatch.setattr(sending, "time", clock := Clock())
    sent = [(round(clock.now, 2), len(items)) for items in sending.at_rate(blocks(), rate=100)]
    assert sent == [(100, 5), (100.05, 5), (160.05, 5), (160.1, 5)]


def test_an_event_clock_goes_by_the_files_times(service, graph, publish):
    text = "u,v,time\nc,d,100\na,b,0\n"
    publish(text, "--wait", "--option", "ttl=60", "--option", "clock=event")
    changes = [one for record in records(service, "changes", graph) for one in record["changes"]]
    colors = {change["vertex"]: change["color"] for change in changes}
    assert {vertex for vertex, color in colors.items() if color} == {"c", "d"}
