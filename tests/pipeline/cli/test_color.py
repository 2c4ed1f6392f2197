import csv
import gzip
import io
import json
import os
import pty
import random
import subprocess
import sys

import networkx
import pyarrow.parquet
import pytest
from click.testing import CliRunner

from pipeline.cli import main
from tests.support.processes import running

TRIANGLE = "1 2\n2 3\n1 3\n"
TRIANGLE_UNDONE = "+ 1 2\n+ 2 3\n+ 1 3\n- 1 2\n- 1 3\n- 2 3\n"
TWO_GRAPHS = """\
{"graph": "city", "updates": [["insert", 1, 2], ["insert", "2", 2], ["insert", 2, 3]]}
not json

{"graph": "shop", "op": "insert", "u": "a", "v": "b"}
{"graph": "gone", "op": "add_vertex", "vertex": "x"}
{"graph": "gone", "op": "drop"}
{"graph": "city", "op": "remove_vertex", "vertex": 1}
"""


def color(content, *flags, code=0):
    result = CliRunner().invoke(
        main, ["color", "-", *map(str, flags)], input=content, catch_exceptions=False
    )
    assert result.exit_code == code, result.stderr
    return result


def rows(result):
    return list(csv.reader(io.StringIO(result.stdout_bytes.decode(), newline="")))


def events(*ids):
    return json.dumps({"updates": [["add_vertex", id] for id in ids]})


def timed_edges(count):
    chance = random.Random(1)
    return "".join(
        f"{chance.randrange(40)} {chance.randrange(40)} {10**9 + time}\n" for time in range(count)
    )


def test_colors_go_to_stdout_and_the_account_to_stderr():
    result = color(gzip.compress(b"source,target\n007,b\nb,b\n"))
    assert result.stdout == "vertex,color\n007,1\nb,2\n"
    assert result.stderr.splitlines() == [
        "stdin: CSV, gzip, u = 'source', v = 'target'; 2 edge records",
        "stdin: skipped 1 self-loop",
        "2 vertices, 1 edge, 2 colors, which is the best possible",
    ]


def test_the_summary_counts_rejects_and_stderr_gives_the_first_reasons():
    triangles = "".join(f"a{n} b{n}\nb{n} c{n}\nc{n} a{n}\n" for n in range(7))
    result = color(triangles, "--algorithm", "bipartite", "--summary", code=1)
    summary = json.loads(result.stdout)
    assert summary.pop("recolorings") >= 7
    assert summary == {"vertices": 21, "edges": 14, "colors": 2, "updates": 21, "rejected": 7}
    assert "rejected 7 odd_cycle\n  odd_cycle: edge c0-a0" in result.stderr
    assert "and 2 more" in result.stderr


def test_options_and_compact_reach_the_graph():
    def colors(*flags):
        return json.loads(color(TRIANGLE_UNDONE, "--summary", *flags).stdout)["colors"]

    assert colors("--compact", 0) == colors("--algorithm", "general") == 3
    assert colors("--option", "budget=0") == 3
    assert colors() == colors("--option", "lower_on_delete=True") == colors("--compact", 100) == 1


def test_with_no_flags_a_file_gets_as_few_colors_as_dsatur_with_no_gaps():
    graph = networkx.gnp_random_graph(200, 0.3, seed=1)
    text = "u v\n" + "".join(f"{u} {v}\n" for u, v in graph.edges)
    colors = {int(vertex): int(color) for vertex, color in rows(color(text))[1:]}
    assert all(colors[u] != colors[v] for u, v in graph.edges)
    assert set(colors.values()) == set(range(1, max(colors.values()) + 1))
    assert max(colors.values()) <= 1 + max(networkx.greedy_color(graph, "DSATUR").values())


def test_a_refused_edge_fails_the_command_and_gives_no_colors(tmp_path):
    flags = ("--option", "max_colors=2")
    assert color(TRIANGLE, *flags, code=1).stdout == ""
    assert "--allow-rejects" in color(TRIANGLE, *flags, "-o", tmp_path / "out.csv", code=1).stderr
    assert not list(tmp_path.iterdir())
    assert len(rows(color(TRIANGLE, *flags, "--allow-rejects"))) == 4


@pytest.mark.parametrize("columns", ["u,v,time", "group=u,vertex=v"])
def test_a_ttl_goes_by_the_files_times(columns):
    text = "u,v,time\nc,d,150\na,b,0\nc,e,100\n"
    flags = ("--option", "ttl=60", "--columns", columns)
    assert {row[0] for row in rows(color(text, *flags))[1:]} - {"c"} == {"d", "e"}
    last = json.loads(color(text, *flags, "--output-format", "changes").stdout.splitlines()[1])
    assert {change["color"] for change in last["changes"]} == {None}


def test_parquet_out(tmp_path):
    color("from,to\n=a,007\n", "-o", tmp_path / "out.parquet")
    table = pyarrow.parquet.read_table(tmp_path / "out.parquet")
    assert table.to_pydict() == {"vertex": ["=a", "007"], "color": [1, 2]}


def test_the_stream_of_changes_ends_at_the_same_colors():
    flags = ("--window", 200, "--option", "budget=8", "--compact", 1000)
    stream = color(timed_edges(1000), *flags, "--output-format", "changes").stdout
    records = list(map(json.loads, stream.splitlines()))
    colors = {}
    for change in (change for record in records for change in record["changes"]):
        assert change["previous"] == colors.get(change["vertex"])
        colors[change["vertex"]] = change["color"]
    assert [record["seq"] for record in records] == list(range(1, len(records) + 1))
    assert (
        colors
        == json.loads(color(timed_edges(1000), *flags, "--output-format", "json").stdout)["colors"]
    )


def test_graphml_holds_a_proper_coloring_and_any_id(tmp_path):
    ids = ['<a href="x">', "&amp;", "two\nlines", "北京"]
    text = json.dumps({"updates": [["insert", ids[0], other] for other in ids[1:]]})
    assert color(text, "-o", tmp_path / "out.GraphML").stdout == ""
    graph = networkx.read_graphml(tmp_path / "out.GraphML")
    assert (list(graph), graph.size()) == (ids, 3)
    assert all(graph.nodes[u]["color"] != graph.nodes[v]["color"] for u, v in graph.edges)
    assert "XML cannot hold" in color(events("\x1b"), "--output-format", "graphml", code=1).stderr


def test_ids_stay_text_in_a_spreadsheet():
    formulas = ["=1+1", "+a", "-a", "@SUM(A1)", " =1", "\tx", "-1+1"]
    plain = ["-1", "007", "a-b", 'x";=1', "a,b", "a\rb", "a\nb"]
    cells = [row[0] for row in rows(color(events(*formulas, *plain)))[1:]]
    assert cells == [f"'{formula}" for formula in formulas] + plain


def test_a_terminal_gets_no_control_character_of_an_id(tmp_path):
    (tmp_path / "events").write_text(events("\x1b[2Jgone"))
    screen, terminal = pty.openpty()
    with running("color", tmp_path / "events", stdout=terminal) as process:
        assert process.wait() == 0
    assert b"\\x1b[2Jgone,1" in os.read(screen, 1000)
    os.close(screen)
    os.close(terminal)


def test_slow_work_shows_progress_on_a_terminal():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with running("color", "-", stdin=subprocess.PIPE, stderr=terminal, env=environment) as process:
        process.stdin.write("1 2\n" * 300_000)
        process.stdin.flush()
        shown = b""
        while b"300,000 updates" not in shown:
            shown += os.read(screen, 1000)
        assert process.communicate()[0] == "vertex,color\n1,1\n2,2\n"
    os.close(screen)
    os.close(terminal)


def test_events_mean_what_they_mean_to_a_worker():
    result = color(TWO_GRAPHS, "--allow-rejects")
    assert [row[:2] for row in rows(result)] == [
        ["graph", "vertex"], ["city", "2"], ["city", "3"], ["shop", "a"], ["shop", "b"],
    ]  # fmt: skip
    assert "self_loop: line 1:" in result.stderr
    assert "malformed: line 2:" in result.stderr
    assert (
        color(TWO_GRAPHS, "--graph", "shop", "--allow-rejects").stdout == "vertex,color\na,1\nb,2\n"
    )
    summary = json.loads(color(TWO_GRAPHS, "--summary", code=1).stdout)
    assert (summary["vertices"], summary["edges"], summary["rejected"]) == (4, 2, 2)


@pytest.mark.parametrize(
    ("content", "flags", "expected"),
    [
        (TRIANGLE, ["--algorithm", "best"], "unknown algorithm 'best': choose from general"),
        (TRIANGLE, ["--option", "budgets=1"], "unknown option 'budgets'"),
        (TRIANGLE, ["--option", "budget=many"], "budget must be an integer"),
        (TRIANGLE, ["--window", "5"], "--window needs times"),
        (TRIANGLE, ["--option", "ttl=5"], "ttl needs times"),
        (TRIANGLE, ["-o", "colors.xlsx"], "cannot write .xlsx"),
        (TRIANGLE, ["-o", "no/such/folder.csv"], "there is no folder"),
        (TRIANGLE, ["--plot", "picture.bmp"], "must end in one of"),
        (TWO_GRAPHS, ["--output-format", "graphml", "--allow-rejects"], "choose one with --graph"),
        (TWO_GRAPHS, ["--graph", "gone"], "it has 'city', 'shop'"),
    ],
)
def test_a_failure_is_one_line_and_prints_no_colors(content, flags, expected):
    result = color(content, *flags, code=1)
    assert result.stdout == ""
    assert expected in result.stderr.splitlines()[-1]


@pytest.mark.parametrize("flags", [["--window", "nan"], ["--window", "0"], ["--option", "budget"]])
def test_a_bad_flag_is_a_usage_error(flags):
    assert flags[0] in color(TRIANGLE, *flags, code=2).stderr


def test_a_failure_leaves_the_old_output_and_the_input_is_never_overwritten(tmp_path):
    (old := tmp_path / "colors.csv").write_text(TRIANGLE)
    color("1 2\n3\n", "-o", old, code=1)
    assert CliRunner().invoke(main, ["color", str(old), "-o", str(old)]).exit_code == 1
    assert (list(tmp_path.iterdir()), old.read_text()) == ([old], TRIANGLE)


def test_a_plot_takes_ids_as_text(tmp_path):
    color("$\\bad{$ b\nb c\nlone lone\n", "--plot", tmp_path / "graph.svg")
    picture = (tmp_path / "graph.svg").read_text()
    assert "$\\bad{$" in picture
    assert "4 vertices, 2 edges, 2 colors" in picture


def test_a_closed_pipe_ends_quietly(tmp_path):
    (tmp_path / "many").write_text("p edge 50000 0\n")
    with running("color", tmp_path / "many") as process:
        assert process.stdout.readline() == "vertex,color\n"
        process.stdout.close()
        assert process.wait() == 0
        assert process.stderr.read().endswith("the best possible\n")


def test_an_edge_list_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "pipeline", "color", "-"]
    imports = subprocess.run(
        command, input=TRIANGLE, capture_output=True, text=True, check=True
    ).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in imports.splitlines()}
    assert "coloring" in loaded
    assert not loaded & {"kafka", "aiokafka", "faust", "rich", "matplotlib", "numpy", "dateutil"}


def test_a_coloring_that_meets_a_lower_bound_is_called_the_best():
    pentagon = "1 2\n2 3\n3 4\n4 5\n5 1\n"
    assert "best possible" in color(TRIANGLE, "--compact", 100).stderr
    assert "best possible" not in color(pentagon, "--compact", 100).stderr


def colors_of(result):
    return {vertex: int(color) for vertex, color in rows(result)[1:]}


@pytest.mark.parametrize("columns", ["u,v,gap,modulo", "u=A,v=B,gap=Apart,modulo=Ring"])
def test_the_columns_gap_and_modulo_keep_colors_apart(columns):
    table = "A,B,Apart,Ring\na,b,3.00E+00,\nb,c,,\nc,d,0,\nd,a,2.0,4\n"
    result = color(table, "--columns", columns)
    a, b, c, d = map(colors_of(result).get, "abcd")
    assert abs(a - b) >= 3 and b != c and (a - d) % 4 == 2
    assert "3 edges" in result.stderr and "up to 4" in result.stderr


def test_every_row_of_a_repeated_pair_holds():
    colors = colors_of(color("u,v,gap\na,b,5\nb,a,2\n", "--columns", "u,v,gap"))
    assert abs(colors["a"] - colors["b"]) == 5
    result = color("u,v,gap,modulo\na,b,4,\nb,a,1,3\n", "--columns", "u,v,gap,modulo", code=1)
    assert "line 3: line 2 gives this pair another modulo" in result.stderr


def test_a_gap_that_is_no_number_names_its_line():
    result = color("u,v,gap\na,b,2\nb,c,wide\n", "--columns", "u,v,gap", code=1)
    assert "line 3: the gap 'wide' is not a whole number" in result.stderr


def test_a_band_file_keeps_its_gaps_and_is_not_called_the_best():
    result = color("p band 3 4\ne 1 1 10\ne 1 2 4\ne 2 3 2\ne 1 3 1\nn 1 5\n")
    one, two, three = map(colors_of(result).get, "123")
    assert abs(one - two) == 4 and abs(two - three) >= 2 and one != three
    assert "up to 5" in result.stderr and "best possible" not in result.stderr


@pytest.mark.parametrize(
    "saved",
    [
        b"vertex,color\na,7\n'=b,9\nc,9\n",
        "\ufeffColor;Vertex;Note\r\n7;a;\r\n9.0;=b;x\r\n\r\n9;c;\r\n".encode(),
        "vertex\tcolor\na\t7\n'=b\t9\nc\t9".encode("utf-16"),
    ],
)
def test_a_plan_stays_but_for_what_the_graph_forbids(tmp_path, saved):
    (plan := tmp_path / "plan.csv").write_bytes(saved)
    result = color("u,v\na,=b\n=b,c\n", "--plan", plan)
    assert colors_of(result) == {"a": 7, "'=b": 9, "c": 1}
    plan.write_bytes(result.stdout_bytes)
    assert color("u,v\na,=b\n=b,c\n", "--plan", plan).stdout == result.stdout


@pytest.mark.parametrize(
    ("saved", "fault"),
    [
        ("a,1\n", "line 1: a plan starts with the header vertex,color"),
        ("vertex,color\na,red\n", "line 2: expected a vertex and a color from 1, found 'a,red'"),
        ("vertex,color\na,1\na,2\n", "line 3: 'a' has color 1 already"),
        ("vertex,color\na,1\nb,2\nTotal,3\n", "line 4: this row adds up the colors above it"),
        ("vertex,color\na,1.000\n", "line 2: expected a vertex and a color from 1"),
    ],
)
def test_a_faulty_plan_names_its_line(tmp_path, saved, fault):
    (plan := tmp_path / "plan.csv").write_text(saved)
    assert fault in color("a b\n", "--plan", plan, code=1).stderr


def test_improve_spreads_a_groups_members():
    flags = "--columns", "group,vertex", "--option", "max_colors=5", "--option", "spread=[9,3]"
    table = "group,vertex\nann,a\nann,b\nann,c\n"
    result = color(table, *flags, "--improve", 1000)
    assert sorted(colors_of(result).values()) == [1, 3, 5] and "at a cost of 6" in result.stderr
