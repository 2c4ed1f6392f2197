from itertools import chain

import numpy
import pandas
import polars
import pyarrow
import pytest
import scipy.sparse

from coloring import ColoringError, Graph, tables

FRAMES = [pandas.DataFrame, polars.DataFrame, pyarrow.table, pyarrow.record_batch]


def edges(table, **names):
    return [update[1:] for update in chain.from_iterable(tables.insert_pages(table, **names))]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("rows", [0, 2, 3, 5000])
def test_a_frame_is_read_row_by_row_as_pythons_own_values(frame, rows):
    found = edges(frame({"a": list(range(rows)), "b": [f"v{n}" for n in range(rows)]}))
    assert found == [(n, f"v{n}") for n in range(rows)]
    assert all(type(u) is int for u, _ in found)


@pytest.mark.parametrize("frame", FRAMES)
def test_among_more_columns_the_ends_must_be_named(frame):
    table = frame({"weight": [7], "to": [2], "from": [1]})
    assert edges(table, u="from", v="to") == [(1, 2)]
    for names in ({}, {"u": "from"}, {"u": "from", "v": "too"}, {"u": "to", "v": "to"}):
        with pytest.raises(ValueError, match="name the two ends"):
            edges(table, **names)


def test_a_pandas_index_is_not_read():
    assert edges(pandas.DataFrame([(1, 2), (3, 4)], index=[9.5, 0.5])) == [(1, 2), (3, 4)]


@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("column", [[1, None], [1.0, float("nan")], ["x", None]])
def test_a_missing_end_raises_before_any_update(frame, column):
    with pytest.raises(ValueError, match="column 'b' has a missing value in row 5001"):
        tables.insert_pages(frame({"a": [0] * 5002, "b": column[:1] * 5000 + column}))


@pytest.mark.parametrize(
    "table",
    [
        pandas.DataFrame({"a": [1], "b": pandas.array([None], "Int64")}),
        numpy.array([[1, numpy.nan]]),
        numpy.ma.masked_equal([[1, -1]], -1),
    ],
)
def test_other_spellings_of_missing(table):
    with pytest.raises(ValueError, match="missing value in row 0"):
        tables.insert_pages(table)


@pytest.mark.parametrize("frame", FRAMES)
def test_the_floats_of_a_join_are_integers_again_unless_digits_were_lost(frame):
    assert repr(edges(frame({"a": [1], "b": [2.0]}))) == "[(1, 2)]"
    with pytest.raises(ValueError, match="lost its last digits"):
        edges(frame({"a": [1], "b": [float(2**60 + 1)]}))
    with pytest.raises(ValueError, match="lost its last digits"):
        edges(frame({"a": [1], "b": numpy.array([2**24 + 1], numpy.float32)}))


def test_rows_with_names_are_not_taken_for_pairs():
    frame = pandas.DataFrame({"u": [1, 3], "v": [2, 4]})
    for rows in (frame.to_dict("records"), frame.itertuples()):
        with pytest.raises(TypeError, match="pass the data frame itself"):
            edges(rows)
    assert edges(frame.itertuples(index=False)) == [(1, 2), (3, 4)]


@pytest.mark.parametrize("frame", FRAMES)
def test_the_colors_of_a_column_of_times(frame):
    days = numpy.array(["2020-01-01", "2020-01-02"], "datetime64[ns]")
    table, graph = frame({"a": days[:1], "b": days[1:]}), Graph()
    graph.insert_edges(table)
    assert [graph.colors_of(table[name]).tolist() for name in "ab"] == [[1], [2]]


@pytest.mark.parametrize("count", [2, 3, 4])
def test_nonzero_gives_columns(count):
    assert edges(numpy.eye(count + 1, k=1).nonzero()) == [(n, n + 1) for n in range(count)]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        (numpy.zeros((2, 3)), r"shape \(m, 2\)"),
        (list(numpy.zeros((2, 3))), "rows or columns"),
        ((numpy.zeros(2), numpy.zeros(3)), "2 ends and the other 3"),
        (scipy.sparse.eye_array(2), "from_scipy"),
        (polars.LazyFrame({"a": [1], "b": [2]}), "collect"),
    ],
)
def test_what_is_no_table_of_edges_is_named(table, expected):
    with pytest.raises((TypeError, ValueError), match=expected):
        edges(table)


@pytest.mark.parametrize("kind", [numpy.array, scipy.sparse.csr_array, scipy.sparse.lil_matrix])
def test_a_matrix_gives_edges_or_groups(kind):
    def updates(rows, columns):
        return list(chain.from_iterable(tables.matrix_pages(kind(rows), columns)))

    vertices = [("add_vertex", n) for n in range(3)]
    assert updates([[5, 0, -1], [0, 0, 0], [0, 0, 1]], False) == [*vertices, ("insert", 0, 2)]
    assert updates([[0, 0, 0], [1, 0, 1]], True) == [*vertices, ("join", 0, 1), ("join", 2, 1)]
    with pytest.raises(ValueError, match="columns=True"):
        updates([[1, 0, 1]], False)


def test_colors_come_in_the_shape_of_their_ids():
    color = {7: 1, 8: 2}.__getitem__
    assert tables.colors_of(iter([8, 7]), color) == [2, 1]
    assert tables.colors_of(numpy.array([[8, 7]]), color).tolist() == [[2, 1]]
    for column in (pandas.Series, polars.Series, pyarrow.array):
        assert tables.colors_of(column([8, 7]), color).tolist() == [2, 1]


@pytest.mark.parametrize("frame", FRAMES)
def test_a_graph_takes_a_frame_and_gives_a_column_of_colors(frame):
    graph, table = Graph(), frame({"a": [1, 2, 3], "b": [2, 3, 3], "note": ["x", "y", "z"]})
    assert [entry.index for entry in graph.insert_edges(table, u="a", v="b").rejected] == [2]
    assert set(map(frozenset, graph.edges())) == {frozenset((1, 2)), frozenset((2, 3))}
    assert graph.colors_of(table["a"]).tolist() == [graph.color(vertex) for vertex in (1, 2, 3)]


def test_the_columns_of_a_jacobian_that_share_a_color_share_no_row():
    pattern = scipy.sparse.random_array((30, 50), density=0.08, rng=1)
    graph = Graph.from_scipy(pattern, columns=True)
    colors = graph.colors_of(numpy.arange(50))
    for row in pattern.toarray():
        assert len(set(colors[row != 0])) == numpy.count_nonzero(row)
    assert graph.num_colors < 50


def test_a_matrix_whose_edge_is_refused_raises():
    assert Graph.from_scipy(numpy.ones((3, 3))).num_edges == 3
    with pytest.raises(ColoringError, match="odd"):
        Graph.from_scipy(numpy.ones((3, 3)), "bipartite")


def test_networkx_gets_a_groups_members_joined():
    graph = Graph()
    graph.apply([("insert", "a", "b"), *(("join", vertex, "ann") for vertex in "abc")])
    found = {
        "".join(sorted(ends)): group for *ends, group in graph.to_networkx().edges(data="group")
    }
    assert found == {"ab": None, "ac": "ann", "bc": "ann"}
