"""`query`, `graphs` and `verify`, given only a broker and a prefix."""

import csv
import io
import json
from functools import partial

import pytest
from click.testing import CliRunner

from pipeline.cli import main
from pipeline.client.queries import Queries
from tests.support.ports import free_port
from tests.support.raw_kafka import change
from tests.support.service import ODD_IDS, running_service

TOKEN = "s3cret"


@pytest.fixture(scope="module")
def service(broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    with running_service(broker, folder, partitions=1, http_token=TOKEN) as service:
        service.insert("triangle", ("a", "b"), ("b", "c"), ("a", "c"))
        yield service


@pytest.fixture
def run(service):
    def run(command, *arguments, token=TOKEN):
        place = ["--broker", service.settings.broker, "--prefix", service.settings.prefix]
        environment = {"DYNCOLOR_HTTP_TOKEN": token}
        runner = CliRunner(env=environment, catch_exceptions=False)
        result = runner.invoke(main, [command, *place, *arguments])
        return result.exit_code, result.stdout, result.stderr

    return run


def test_a_triangle(run):
    assert run("query", "triangle") == (0, "vertex,color\na,1\nb,2\nc,3\n", "")
    assert run("query", "triangle", "c") == (0, "vertex,color\nc,3\n", "")
    assert run("graphs")[1].startswith("graph,algorithm,vertices,edges,colors,max_degree,seq\n")
    assert "\ntriangle,general,3,3,3,2,1\n" in run("graphs")[1]
    choices = "color,cost,current,blockers\n3,0,yes,\n1,0,,edge: a\n2,0,,edge: b\n"
    assert run("explain", "triangle", "c") == (0, choices, "")
    assert run("explain", "triangle", "z") == (1, "", "Error: the graph has no vertex 'z'\n")
    report = "coloring: ok (vertices 3, edges 3, colors 3)\nchanges: ok (records 1)\n"
    assert run("verify", "triangle") == (0, report, "")


def test_odd_ids_are_exact_in_json_and_harmless_in_csv(run, service):
    service.insert("=1+1", *((name, "=cmd()") for name in ODD_IDS))
    assert set(json.loads(run("query", "=1+1", "--json")[1])["colors"]) == {*ODD_IDS, "=cmd()"}
    assert json.loads(run("query", "=1+1", "..", "--json")[1])["vertex"] == ".."
    assert {"'=cmd()", "a\nb"} < {
        row[0] for row in csv.reader(io.StringIO(run("query", "=1+1")[1]))
    }
    assert "\n'=1+1,general," in run("graphs")[1]


def test_graphs_reads_every_page(run, service):
    names = {f"many-{number}" for number in range(1100)}
    for name in names:
        service.client.create(name)
    service.client.wait()
    listed = [json.loads(line)["graph"] for line in run("graphs", "--json")[1].splitlines()]
    assert listed == sorted(set(listed))
    assert names < set(listed)


def test_a_url_needs_no_kafka(run, service):
    elsewhere = ["--broker", f"127.0.0.1:{free_port()}", "--url", service.workers[0].url + "/"]
    assert run("query", "triangle", "a", *elsewhere) == (0, "vertex,color\na,1\n", "")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["query", "nothing"], "there is no graph 'nothing'"),
        (["verify", "nothing"], "there is no graph 'nothing'"),
        (["query", "triangle", "\x1b[2J"], "no vertex '\\x1b[2J'"),
        (["query", "triangle", ""], "id is empty"),
        (["query", "\udcff"], "UTF-8"),
        (["graphs", "--prefix", "unused"], "no worker is running"),
        (["graphs", "--url", "127.0.0.1:1"], "url must be a plain URL"),
    ],
)
def test_a_failure_is_one_line(run, arguments, words):
    status, output, errors = run(*arguments)
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert words in errors


def test_a_missing_token_and_a_closed_port_are_named(run):
    assert "DYNCOLOR_HTTP_TOKEN" in run("graphs", token="")[2]
    assert "Connection refused" in run("graphs", "--url", f"http://127.0.0.1:{free_port()}")[2]


def test_verify_ignores_what_is_committed_after_its_query(run, service, monkeypatch):
    ask = Queries.edges_and_colors

    def ask_and_move_on(queries, graph):
        state = ask(queries, graph)
        service.insert(graph, ("b", "c"), ("a", "c"))
        return state

    service.insert("moving", ("a", "b"))
    monkeypatch.setattr(Queries, "edges_and_colors", ask_and_move_on)
    report = "coloring: ok (vertices 2, edges 1, colors 2)\nchanges: ok (records 1)\n"
    assert run("verify", "moving") == (0, report, "")


def test_verify_catches_a_forged_record(run, service):
    service.insert("forged", ("a", "b"))
    service.forge_change("forged", json.dumps(change("forged", 2)))
    service.insert("forged", ("b", "c"))
    status, output, errors = run("verify", "forged")
    assert (status, "fails verification" in errors) == (1, True)
    assert "changes: FAILED (records 3)\n  seq 2 follows seq 2\n" in output


def test_verify_says_what_it_could_not_check(run, service):
    """This test deletes change records, so it must follow the tests that need them."""
    service.client.create("silent", "general", emit_changes=False)
    service.insert("old", ("a", "b"))
    service.expire_changes()
    service.insert("old", ("b", "c"))
    assert "changes: skipped" in run("verify", "silent")[1]
    status, output, _ = run("verify", "old")
    assert (status, "ok in part (records 1, which name 1 of 3 vertices" in output) == (0, True)


def test_preview_and_publish_a_file_whole(run, service, tmp_path):
    service.client.apply("swap", [("insert", "a", "b"), ("pin", "a", 1), ("pin", "b", 2)])
    path = tmp_path / "swap.jsonl"
    path.write_text('{"op": "pin", "vertex": "a", "color": 2}\n{"updates": [["pin", "b", 1]]}\n')
    publish = partial(run, "publish", str(path), "--graph=swap")
    status, table, said = publish("--preview")
    assert (status, table, "pin_conflict" in said) == (1, "vertex,color,previous\n", True)
    swapped = "vertex,color,previous\na,2,1\nb,1,2\n"
    status, table, said = publish("--preview", "--atomic")
    assert (status, table, "at revision 1" in said) == (0, swapped, True)
    assert publish("--atomic", "--if-revision=1")[:2] == (0, swapped)
    status, _, said = publish("--atomic", "--if-revision=1")
    assert (status, "wrong_revision" in said) == (1, True)


def test_an_atomic_file_that_is_refused_leaves_nothing(run, tmp_path):
    path = tmp_path / "ring.csv"
    path.write_text("source,target\na,b\nb,c\nc,a\n")
    status, _, said = run("publish", str(path), "--graph=ring", "--atomic", "--algorithm=bipartite")
    assert (status, "odd_cycle at update 3" in said) == (1, True)
    assert run("query", "ring")[1] == "vertex,color\n"


@pytest.mark.parametrize(
    ("line", "flag", "words"),
    [
        ('{"op": "renumber", "graph": "other"}', "--atomic", "line 2: one record is for one graph"),
        ('{"op": "drop"}', "--atomic", "line 2: drop needs a record of its own"),
        ('{"op": "pin"}', "--atomic", "line 2: vertex must be"),
        ('{"op": "renumber", "time": 5}', "--atomic", "times of their own"),
        ("", "--batch=5", "leave out --batch"),
        ("", "--algorithm=sparse", "creates no graph"),
    ],
)
def test_what_cannot_be_one_record_is_named(run, tmp_path, line, flag, words):
    path = tmp_path / "events.jsonl"
    path.write_text(f'{{"op": "add_vertex", "vertex": 1}}\n{line}\n')
    status, _, said = run("publish", str(path), "--graph=unfit", "--preview", flag)
    assert status and words in said
