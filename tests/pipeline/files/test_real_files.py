import shutil
import sys
from collections import Counter
from itertools import combinations

import pytest

from pipeline.errors import InputError
from tests.support.graph_files import read
from tests.support.real_graphs import listed_files, real_graph


@pytest.mark.parametrize("source", listed_files("SOURCES.tsv"))
def test_content_alone_gives_the_published_counts(source, tmp_path):
    nameless = shutil.copyfile(real_graph(source["file"]), tmp_path / "download")

    graph = read(nameless)

    # The published counts include every edge that was ever inserted, even if it was deleted later.
    inserted = {frozenset(ids) for op, *ids in graph.updates if op == "insert"}
    degrees = Counter(vertex for edge in inserted for vertex in edge)
    assert len(graph.vertices) == int(source["vertices"])
    assert len(inserted) == int(source["edges_simple_undirected"])
    assert max(degrees.values()) == int(source["max_degree"])
    assert len(inserted) - len(graph.edges) == (8515 if ".seq" in source["file"] else 0)


# These files are refused at first, and can be read with the flags that the refusal suggests.
FLAGS = {
    "twomode-enrolments.csv": {"columns": "left,right"},
    "listcell-typed.csv": {"header": True, "columns": "u,v:list"},
    "suffix-edges.graph": {"format": "csv"},
    "r-na.csv": {"ids": "tidy"},
    "zeros-lost.csv": {"ids": "tidy"},
}


@pytest.mark.parametrize(
    "expected",
    [*listed_files("../files/expected.tsv"), *listed_files("../files/more/expected.tsv")],
)
def test_an_awkward_file_is_read_right_or_not_at_all(expected, monkeypatch):
    # The expected results assume that the optional Parquet dependency is not installed.
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    path = next(real_graph("../files").rglob(expected["file"]))
    try:
        graph = read(path)
    except InputError:
        assert "refuse" in expected["result"]
        if path.name not in FLAGS:
            return
        graph = read(path, **FLAGS[path.name])
    assert "read" in expected["result"]
    has_groups = any(update[0] == "join" for update in graph.updates)
    sizes = len(graph.vertices), 0 if has_groups else len(graph.edges)
    assert sizes == (int(expected["vertices"]), int(expected["edges"]))


def test_no_student_of_a_toronto_set_has_two_exams_unjoined():
    path = real_graph("../jobs/yor-f-83.stu")
    students = map(str.split, path.read_text().splitlines())
    graph = read(path)
    assert graph.edges == {frozenset(pair) for exams in students for pair in combinations(exams, 2)}
    assert len(graph.vertices) == 181
