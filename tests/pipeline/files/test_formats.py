import io
import json
import sys

import networkx
import pytest
import scipy.io

from pipeline.files import GraphFile
from tests.support.graph_files import pairs

# Each of these files holds the path 1-2-3 and the isolated vertex 4.
PATH_AND_LONE_VERTEX = [
    ("dimacs", "c a path\np edge 4 3\ne 1 2\ne 2 1\nc more\nn 1 7\ne 2 3\n"),
    ("dimacs", "p col 4 4\ne 1 2\ne 02 3\n"),
    ("dimacs", "p sp 4 2\na 1 2 17\na 3 2 -1\n"),
    ("dimacs", "p tw 4 2\n1 2\n2 3\n"),
    ("mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 2\n2 1\n3 2\n"),
    ("mtx", "%%MatrixMarket matrix coordinate real general\n4 4 3\n1 2 -1\n\n2 3 .5\n4 4 1\n"),
    ("mtx", "%MatrixMarket MATRIX coordinate complex hermitian\n4 4 2\n2 1 0 1\n3 2 1 0\n"),
    ("mtx", "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n0\n0\n0\n2\n0\n0\n0\n0\n"),
    ("mtx", "%%MatrixMarket matrix array real skew-symmetric\n4 4\n1\n0\n0\n2\n0\n0\n"),
    ("metis", "% a path\n4 2\n2\n1 3\n% between\n2\n\n"),
    ("metis", "4 2\n2\n1 3\n2"),
    ("metis", "4 2 1\n2 4\n1 4 3 9\n2 9\n\n"),
    ("metis", "4 2 010 2\n4 4 2\n3 3 1 3\n1 1 2\n7 7\n"),
    ("metis", "4 2 111\n5 4 2 4\n5 4 1 4 3 9\n5 4 2 9\n5 4\n"),
    ("konect", "% sym signed\n% 2 4 4\n1 2 -1\n2\t3 1 \n"),
    ("pajek", "*Vertices 4\n*Edges\n1 2\n*Arcs\n3 2 -1 c Blue\n"),
    ("pajek", "% note\n*Network x\n*vertices 4\n*Arcslist\n2 1 -3\n4\n"),
    ("pajek", "*Vertices 4\n*Matrix\n0 1 0 0\n0 0 2.5 0\n0 0 0 0\n0 0 0 0\n"),
    ("pajek", '*Vertices 4\n*Arcs :1 "likes"\n1 2\n*Arcs\n2: 2 3\n*Partition p\n*Vertices 4\n1\n1'),
    ("pajek", '*Vertices 4\n1 "x"\n2 "x"\n3 "y"\n4 "z"\n*Edges\n1 2\n2 3\n'),
    (
        "gml",
        'Creator "a [tool]"\n# note\ngraph\n[ directed 1 edge [ source 1 target 2 ] node [ id 1 ]\n'
        'node [ id 2 graphics [ id 9 label "x" ] ] node [id 3] node[id 4]edge[source 3 target 2]]',
    ),
    (
        "graphml",
        '<?xml version="1.0"?>\n<!DOCTYPE graphml SYSTEM "graphml.dtd">\n<g:graphml xmlns:g="x">'
        '<g:graph><g:node id="1"><g:data key="d"><node id="9"/></g:data><g:graph><g:node id="4"/>'
        '</g:graph></g:node><g:edge source="1" target="2"/><g:edge source="3" target="2"/>'
        "</g:graph></g:graphml>",
    ),
    (
        "gexf",
        '<!-- x --><gexf><graph><nodes><node id="1" label="a"><nodes><node id="4"/></nodes></node>'
        '<node id="2"/><node id="3"/></nodes><edges><edge source="1" target="2" weight="-1"/>'
        '<edge source="2" target="3"/></edges></graph></gexf>',
    ),
    ("matrix", ";1;2;3;4\n1;0;1;0;0\n2;1;0;0,5;0\n3;0;0;0;0\n4;0;;0;0\n"),
    ("matrix", "My matrix\n\n,1,2,3,4,\n3,0,1,0,0,\n1,0,1,0,0,\n2,0,0,0,0,\n4,0,0,0,0,\n,,,,,\n"),
    ("matrix", "0 1 0 0\n1 0 1 0\n0 1 0 0\n0 0 0 0\n"),
    ("matrix", "2 -1 0 0\n-1 3 -1 0\n0 -1 2 0\n0 0 0 1\n"),
    ("matrix", '"V1" "V2" "V3" "V4"\n"1" 0 7 0 0\n"2" 7 0 2 0\n"3" 0 2 0 0\n"4" 0 0 0 0\n'),
    ("matrix", "1,2,3,4\n0,TRUE,0,0\nTrue,False,true,0\n0,1,0,0\n0,0,0,0\n"),
    ("gal", "0 4 towns KEY\n1 1\n2\n2 2\n1 3\n4 0\n\n3 1\n2\n"),
    ("sif", "2 pp 1 3\n4\n"),
    ("sif", "1\tinteracts with\t2\n3\tinteracts with\t2\n4\n"),
    ("multiline", "1 1\n2 {}\n2 1\n3 {'weight': 2, 'kind': 'x'}\n3 0\n4 0\n"),
    ("adjacency", "#make.py\n# GMT Mon Jan  1 00:00:00 2024\n# \n1 2\n2 3\n3\n4\n"),
    ("dot", '/* a */ strict digraph "g" {\nnode [shape=box]\n2:n -> {1 "3"}; subgraph s { 4 }\n}'),
    ("json", '{"nodes": [{"id": 1}, {"id": 2}, {"id": 3}, {"id": 4}], "edges": [[1, 2], [3, 2]]}'),
    (
        "json",
        '{"nodes": [{"name": "2"}, {"name": "1"}, {"name": "3"}, {"name": "4"}],\n'
        '"links": [{"source": 0, "target": 1}, {"source": 2, "target": 0}]}',
    ),
    (
        "json",
        '{"elements": [{"data": {"id": "1"}}, {"data": {"id": "2"}}, {"data": {"id": "3"}},\n'
        '{"data": {"id": "4"}}, {"data": {"id": "e", "source": "1", "target": "2"}},\n'
        '{"data": {"source": "2", "target": "3"}}]}',
    ),
]


@pytest.mark.parametrize(("format", "text"), PATH_AND_LONE_VERTEX)
def test_each_form_is_told_by_content_and_keeps_its_lone_vertex(load, format, text):
    graph = load(text)
    assert (graph.format, graph.vertices, graph.edges) == (format, set("1234"), pairs("1-2 2-3"))


@pytest.mark.parametrize(
    ("write", "name"),
    [
        (networkx.write_graphml, "download"),
        (networkx.write_gexf, "download"),
        (networkx.write_gml, "download"),
        (networkx.write_pajek, "download"),
        (lambda graph, to: networkx.write_adjlist(graph, to, delimiter="\t"), "graph.adjlist"),
    ],
)
def test_what_networkx_writes(load, write, name):
    expected = networkx.relabel_nodes(
        networkx.gnm_random_graph(900, 3000, seed=1), "Zoë & {}".format
    )
    expected.add_node("007")
    write(expected, written := io.BytesIO())
    graph = load(written.getvalue(), name)
    assert graph.vertices == set(expected)
    assert graph.edges == set(map(frozenset, expected.edges))


@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("symmetry", ["general", "symmetric"])
def test_what_scipy_writes(load, dense, symmetry):
    expected = networkx.gnm_random_graph(40, 60, seed=2, directed=symmetry == "general")
    matrix = networkx.to_scipy_sparse_array(expected)
    scipy.io.mmwrite(
        written := io.BytesIO(), matrix.toarray() if dense else matrix, symmetry=symmetry
    )
    assert load(written.getvalue()).edges == {
        frozenset((str(u + 1), str(v + 1))) for u, v in expected.edges
    }


@pytest.mark.parametrize(
    "text",
    [
        "% bip unweighted\n% 2 2 3\n1 1\n2 1\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 3 2\n1 1\n2 1\n",
        "%%MatrixMarket matrix array integer general\n2 3\n1\n1\n0\n0\n0\n0\n",
    ],
)
def test_two_sides_that_both_count_from_one_stay_apart(load, text):
    graph = load(text)
    assert graph.vertices == {"L1", "L2", "R1", "R2", "R3"}
    assert graph.edges == pairs("L1-R1 L2-R1")


def test_a_two_mode_pajek_matrix_joins_the_modes(load):
    assert load("*Vertices 5 2\n*Matrix\n1 0 0\n0 1 1\n").edges == pairs("1-3 2-4 2-5")


def test_a_matrix_may_spell_an_accent_in_two_ways(load):
    graph = load(",Zo\u00eb,b,c\nZoe\u0308,0,1,0\nb,1,0,1\nc,0,1,0\n")
    assert graph.edges == pairs("Zo\u00eb-b b-c")


def test_a_matrix_names_the_row_whose_label_is_not_in_its_header(refusal):
    message = refusal(",a,b,c\na,0,1,0\nx,1,0,1\nc,0,1,0\n")
    assert "line 3: the row 'x' is not of this 3 by 3 matrix" in message


def test_a_sequence_counts_from_zero_and_deletes(load):
    graph = load("# 4 3\n1 1 2\n1 2 3\n0 2 1\n")
    assert (graph.vertices, graph.edges) == (set("0123"), pairs("2-3"))


def test_a_dynamic_konect_edge_goes_with_its_last_arc(load):
    text = "% asym dynamic\n1 2 +1 5\n2 1 +1 6\n1 2 -1 7\n2 3 +1 8\n2 3 -1 9\n"
    assert load(text).edges == pairs("1-2")


def test_self_loops_are_reported_once_and_leave_their_vertex(load):
    graph = load("1 2\n3 3\n2 2\n3 3\n")
    assert (graph.vertices, graph.edges) == (set("123"), pairs("1-2"))
    assert graph.report.count("self-loop") == 1
    assert "skipped 3 self-loops" in graph.report


@pytest.mark.parametrize(
    ("format", "row", "frame"),
    [
        ("adjacency", "{0} {1} 0\n", "{}"),
        ("graphml", '<node id="{0}"/><edge source="{0}" target="{1}"/>\n', "<graphml>{}</graphml>"),
    ],
)
def test_updates_do_not_depend_on_how_the_bytes_arrive(load, format, row, frame, monkeypatch):
    text = frame.format("".join(row.format(n, n + 2) for n in range(1, 30)))
    at_once = load(text, format=format).updates
    monkeypatch.setattr("pipeline.files.source.CHUNK_BYTES", 50)
    monkeypatch.setattr("pipeline.files.text._SAMPLE_BYTES", 1)
    assert load(text, format=format).updates == at_once


@pytest.mark.parametrize(
    "text",
    [
        "a c b\nc b\n",
        "# a comment\nc a b\nb a c # and another\n",
        "a: c, b\nc: b\n",
        "a -> c b\nb -> c\n",
        "a,c,b\nb,c,\n",
    ],
)
def test_adjacency_lists_in_their_dialects(load, text):
    assert load(text, format="adjacency").edges == pairs("a-c a-b b-c")


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        ("a #c\n#c b\n", "--ids exact", {"ids": "exact"}, "a-#c #c-b"),
        ("node,near\na,b,c\n", "--header", {"header": True}, "a-b a-c"),
        ("oak elm\nash fir\n", "--no-header", {"header": False}, "oak-elm ash-fir"),
        ("a b\na c\nb d,\n", "--ids exact", {"ids": "exact"}, "a-b a-c b-d,"),
        ("a b\na c,d\n", "--ids exact", {"ids": "exact"}, "a-b a-c,d"),
        ("a,b,NA\nb,c,d\n", "--ids tidy", {"ids": "tidy"}, "a-b b-c b-d"),
    ],
)
def test_doubtful_lines_of_ids_need_a_flag(load, refusal, text, flag, options, expected):
    assert flag in refusal(text, format="adjacency")
    assert load(text, format="adjacency", **options).edges == pairs(expected)


def test_a_table_of_zeros_and_ones_joins_its_rows_to_its_columns(load):
    text = "student,art,law,music\nann,1,1,0\nbo,0,1,1\n"
    assert load(text).edges == pairs("Lann-Rart Lann-Rlaw Lbo-Rlaw Lbo-Rmusic")
    assert load(text, columns="group,vertex").edges == pairs("art-law law-music")
    assert load(text, columns="vertex,group").edges == pairs("ann-bo")


def test_gwt_and_cytoscapes_edge_table(load):
    gwt = load("0 4 towns KEY\n1 2 0.5\n2 1 0.5\n2 3 7\n")
    assert gwt.edges == pairs("1-2 2-3")
    assert "names 3 of the 4 areas" in gwt.report
    table = 'interaction,name,shared interaction\nbinds,"a (1) (binds) b",binds\npp,b (pp) c,pp\n'
    assert load(table).edges == {frozenset(("a (1)", "b")), frozenset("bc")}


def test_a_workers_answer_keeps_its_constraints(load, refusal):
    answer = {"graph": "g", "seq": 3, "edges": [["a", "b"]], "colors": dict.fromkeys("abcd", 1)}
    answer |= {
        "groups": {"t": ["b", "c"]},
        "pins": {"a": 4},
        "lists": {"b": [1]},
        "sizes": {"c": 2},
    }
    graph = load(json.dumps(answer))
    assert (graph.vertices, graph.edges) == (set("abcd"), pairs("a-b b-c"))
    assert {"pin a 4", "allow b [1]", "set_size c 2"} < {
        " ".join(map(str, u)) for u in graph.updates
    }
    assert "'curfews' of a worker's answer" in refusal(json.dumps(answer | {"curfews": [1]}))


def test_a_list_of_edges_under_the_name_of_sif(load):
    assert load("1 2\n2 3\n", "a.sif").edges == pairs("1-2 2-3")


@pytest.mark.parametrize("entries", ["2 1\n3 2\n", "2 1 0.5\n3 2 7\n"])
def test_matrix_market_with_no_banner_needs_its_suffix_or_its_flag(load, refusal, entries):
    text = f"4 4 2\n{entries}"
    assert "--format mtx" in refusal(text)
    assert load(text, "a.mtx").edges == load(text, format="mtx").edges == pairs("1-2 2-3")


def test_dot_without_its_extra_says_how_to_get_it(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "pygraphviz", None)
    assert 'pip install "dyncolor[dot]"' in refusal("graph { a -- b }")


@pytest.mark.parametrize(("other", "warns"), [("Zoe\u0308", 1), (r"Zoe\u0308", 1), ("Zoë", 0)])
def test_json_lines_warn_of_two_spellings_of_a_name(tmp_path, other, warns):
    lines = [f'{{"op": "insert", "u": "{name}", "v": "b"}}' for name in ("Zoë", other, other)]
    (path := tmp_path / "events").write_text("\n".join(lines), encoding="utf-8")
    with GraphFile(path) as file:
        assert [record.decode() for block in file.events() for _, record in block] == lines
    assert "".join(file.warnings()).count("'Zoë' is spelled in two ways") == warns


def test_dimacs_is_told_after_very_long_comments(load):
    assert load("c 1 name\n" * 30_000 + "p edge 2 1\ne 1 2\n").edges == pairs("1-2")


def test_an_edge_list_whose_first_row_could_be_a_metis_header(load):
    assert load("3 2\n1 2\n1 3\n").edges == pairs("3-2 1-2 1-3")


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("p edge 3 3\ne 1 2\ne 2 3\n", {}, "line 3: the file ends after 2 of the 3 edges"),
        ("p edge 3 2\ne 1 2\ne 2", {}, "line 3: expected e U V"),
        ("p edge 3 2\ne 1 2\nz 2 3\n", {}, "line 3: expected e U V"),
        ("p edge 3 2\ne 1 2\ne 2 4\n", {}, "line 3: '4' is not a vertex"),
        ("p edge 3 1\ne 0 2\n", {}, "line 2: '0' is not a vertex"),
        ("p cnf 3 1\n1 -2 0\n", {}, "line 1: expected p edge"),
        (
            "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n",
            {},
            "line 3: the file ends",
        ),
        ("%%MatrixMarket matrix coordinate real general\n3 3 1\n1 2", {}, "line 3: expected 3"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n2 3\n", {}, "line 4: more"),
        ("3 3 3\n2 1\n3 2\n", {"name": "a.mtx"}, "line 3: the file ends after 2 of the 3"),
        ("4 3\n2\n1 3\n", {"name": "a.graph"}, "line 3: the file ends after 2 of the 4 vertices"),
        ("3 2\n2\n1 3\n1 2\n", {"name": "a.graph"}, "line 4: the lines list 5 neighbors"),
        ("2 1\n2\n1\n1\n", {"format": "metis"}, "line 4: more lines"),
        ("% sym unweighted\n% 3 3 3\n1 2\n", {}, "line 3: the file ends after 1 of the 3"),
        ("# 3 2\n1 0 1\n1 2", {}, "line 3: expected 3 numbers"),
        ("# 3 2\n1 0 1\n2 1 2\n", {"name": "a.seq"}, "line 3: '2' is not 1 (insert)"),
        ("*Vertices 2\n*Edges\n1 2\n1\n", {}, "line 4: expected two vertices"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", {}, "line 4: the file ends after 3 of the 4"),
        ("*Vertices 2\n*Edges\n*Vertices 2\n", {}, "line 3: a second network"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1", {}, "line 3: the file ends"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", {}, "line 3: the edge's target"),
        ('graph [\nnode [ label "a ] ]', {}, "line 2: a quote"),
        ('<graphml>\n<graph>\n<node id="a"/>', {}, "line 3: the file is cut short"),
        ('<graphml><graph>\n<edge source="a"/></graph></graphml>', {}, "line 2: <edge> lacks"),
        ("<graphml><graph>\n<hyperedge/></graph></graphml>", {}, "line 2: <hyperedge>"),
        ("<graphml><graph/>\n<graph/></graphml>", {}, "line 2: a second graph"),
        ("0 3 towns KEY\n1 1\n2\n2 1\n1\n", {}, "after 2 of the 3 areas"),
        ("2\n1 2\n2\n", {"name": "a.gal"}, "line 3: expected 2 neighbors of '1'"),
        ("# 3 2\n1 0 1\n", {}, "after 1 of the 2 updates"),
        (",a,b\na,0,1\n", {}, "line 2: the file ends after 1 of the 2 rows"),
        ("<!DOCTYPE html>\n<html>Not Found</html>", {}, "a web page"),
        ('{"a": ["b"]}', {}, "a JSON document"),
        ('{"nodes": [{"id": 1}],\n"links": [', {}, "line 2: this is not one JSON document"),
        ('{"nodes": [1], "links": [[1, 2]]}', {}, "an edge's end, '2', is no node's id"),
        ('{"nodes": [1, "1"], "links": []}', {}, "two nodes have the same id"),
        ('{"nodes": [1, 2], "adjacency": [[2], []]}', {}, 'no "edges" or "links"'),
        ("digraph g {\na ->\n}", {}, "not valid DOT"),
        ("graph { a -- b }\ngraph { c -- d }", {}, "line 2: a second graph"),
        ("a pp b\nc pp\n", {"name": "a.sif"}, "line 2: expected VERTEX KIND NEIGHBOR"),
        ("a 2\nb {}\n", {}, "line 2: the file ends after 1 of the 2 neighbors of 'a'"),
        ("a 2\nb {}\nc 0\n", {}, "line 3: expected NEIGHBOR"),
        ("#x\n# GMT today\n#\nRoom 1 Room 2\nRoom 2\n", {}, "ids with spaces need"),
        ("(0, 1) (0, 2)\n", {"format": "adjacency"}, "'(0' has a stray separator or bracket"),
        ("1 Ann\n2 Bo\n#\n1 2\n", {}, "Trivial Graph Format"),
        (">>graph6<<Bw\n", {}, "graph6"),
        (" \n\n", {}, "is empty"),
        ("p edge 2 1\ne 1 2\n", {"columns": "u,v"}, "--columns is for edge lists"),
    ],
)
def test_a_broken_file_names_its_line_and_its_fault(refusal, text, options, expected):
    assert expected in refusal(text, **options)


@pytest.mark.parametrize(
    "text",
    [
        "p edge 4000000000 1\ne 1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n4000000000 4000000000 1\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n2 4000000000 1\n1 2\n",
        "% bip unweighted\n% 1 1 4000000000\n1 2\n",
        "*Vertices 4000000000\n",
        "# 4000000000 1\n1 1 2\n",
    ],
)
def test_billions_of_declared_vertices_are_refused(refusal, text):
    assert "over the limit of 50,000,000" in refusal(text)


@pytest.mark.parametrize("root", ["graphml", "gexf"])
@pytest.mark.parametrize("entity", ['"ha"', 'SYSTEM "secret.txt"'])
def test_xml_entities_are_refused(refusal, root, entity):
    text = f'<!DOCTYPE {root} [\n<!ENTITY a {entity}>]><{root}><node id="b">&a;</node></{root}>'
    assert "line 2: XML entities are refused" in refusal(text)
