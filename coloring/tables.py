"""Converts data frames, arrays and sparse matrices to updates, and colors to arrays.

Objects from pandas, Polars, Arrow, NumPy and SciPy are recognized by their methods alone, so none
of those packages is required.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from itertools import chain, combinations, islice, repeat
from typing import Any

Page = list[tuple[Any, ...]]
"""A list of updates that is short enough to stay in the processor's cache."""

_PAGE = 4096
# From these values on, a float cannot tell one integer from the next. The keys are the names that
# NumPy, pandas, Polars and Arrow give the short floats.
_INEXACT = 2**53
_INEXACT_BY_TYPE = {"float32": 2**24, "float": 2**24, "float16": 2**11, "halffloat": 2**11}
_MISSING = ("NAType", "NaTType")  # pandas uses these types as well as None and NaN


def is_table(edges: Any) -> bool:
    """Whether `edges` has columns: a frame, an array, or the two arrays from `nonzero()`."""
    if isinstance(edges, tuple | list):
        is_pair = len(edges) == 2 and all(len(getattr(one, "shape", ())) == 1 for one in edges)
        # A list of two arrays with two items each is read as two edges, not as two columns.
        return is_pair and (isinstance(edges, tuple) or len(edges[0]) != 2)
    return hasattr(type(edges), "columns") or hasattr(edges, "shape")


def insert_pages(edges: Any, u: Hashable = None, v: Hashable = None) -> Iterator[Page]:
    """Pages of inserts: one insert for each row of a table, or for each pair of an iterable.

    A table is validated in full before this returns, so a faulty table yields no updates.
    """
    if not is_table(edges) and u is None and v is None:
        pairs = _refusing_named_rows(edges)
        rows = (("insert", *pair) if _is_row(pair) else ("insert", pair) for pair in pairs)
        return iter(lambda: list(islice(rows, _PAGE)), [])
    firsts, seconds = (_id_pages(name, column) for name, column in _end_columns(edges, u, v))
    return (list(zip(repeat("insert"), *ends)) for ends in zip(firsts, seconds, strict=True))


def matrix_pages(matrix: Any, columns: bool) -> Iterator[Page]:
    """Pages that add a vertex for each column of a matrix, and then an update for each entry.

    An entry off the diagonal becomes an edge. With `columns`, an entry instead makes its column a
    member of its row's group. A zero that a sparse matrix stores explicitly counts as an entry, as
    in a Jacobian's sparsity pattern.
    """
    if len(getattr(matrix, "shape", ())) != 2 or hasattr(type(matrix), "columns"):
        raise TypeError(f"expected a SciPy or NumPy matrix, not a {type(matrix).__name__}")
    height, width = matrix.shape
    if height != width and not columns:
        raise ValueError(
            f"a matrix of {height} by {width} is not square: pass columns=True if each row is a "
            "group of columns"
        )
    for start in range(0, width, _PAGE):
        yield list(zip(repeat("add_vertex"), range(start, min(start + _PAGE, width))))
    stored = matrix.tocoo() if hasattr(matrix, "tocoo") else None
    places = matrix.nonzero() if stored is None else (stored.row, stored.col)
    for rows, cols in zip(*map(_pages, places), strict=True):
        if columns:
            yield list(zip(repeat("join"), cols, rows, strict=False))
        else:
            yield [("insert", row, col) for row, col in zip(rows, cols, strict=True) if row != col]


def colors_of(ids: Any, color: Callable[[Any], int]) -> Any:
    """The colors in the order of the ids: a NumPy array for an array or a column, else a list."""
    if not hasattr(ids, "__array__"):
        return list(map(color, ids))
    import numpy

    array = numpy.asarray(ids)
    # NumPy would turn a column's times into integers, but `insert_edges` keeps them as objects.
    has_times = array.ndim == 1 and array.dtype.kind in "mM"
    values = chain.from_iterable(_pages(ids)) if has_times else array.ravel().tolist()
    return numpy.fromiter(map(color, values), int).reshape(array.shape)


def group_edges(graph: Any) -> Iterator[tuple[Any, Any, dict[str, Any]]]:
    """Edges for networkx: one for each two members of a group that have no edge already."""
    for group in dict.fromkeys(chain.from_iterable(map(graph.groups, graph))):
        for u, v in combinations(graph.members(group), 2):
            if not graph.has_edge(u, v):
                yield u, v, {"group": group}


def _end_columns(edges: Any, u: Hashable, v: Hashable) -> list[tuple[Any, Any]]:
    """The name and the values of the two columns that hold the edges' ends."""
    if hasattr(type(edges), "columns"):
        return _frame_columns(edges, u, v)
    if u is not None or v is not None:
        raise TypeError(f"u= and v= name a data frame's columns, not a {type(edges).__name__}'s")
    if hasattr(edges, "tocoo"):
        raise TypeError("a sparse matrix is not a list of edges: use Graph.from_scipy or nonzero()")
    if isinstance(edges, list):
        raise TypeError("a list of two arrays may be rows or columns: pass columns as a tuple")
    if isinstance(edges, tuple):
        if len(edges[0]) != len(edges[1]):
            raise ValueError(f"one column has {len(edges[0])} ends and the other {len(edges[1])}")
        return list(enumerate(edges))
    if not len(edges):
        return [(0, edges), (1, edges)]
    if edges.shape[1:] != (2,):
        raise ValueError(f"an array of edges has the shape (m, 2), not {edges.shape}")
    array = edges.A if hasattr(edges, "A") else edges  # A numpy.matrix has no flat columns.
    return [(0, array[:, 0]), (1, array[:, 1])]


def _frame_columns(frame: Any, u: Hashable, v: Hashable) -> list[tuple[Any, Any]]:
    if not hasattr(type(frame), "__len__") or not hasattr(frame, "shape"):
        raise TypeError(f"a {type(frame).__name__} has no rows yet: collect them first")
    names = list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)
    ends = names if u is None and v is None else [u, v]
    if len(ends) != 2 or ends[0] == ends[1] or any(names.count(end) != 1 for end in ends):
        raise ValueError(f"of the columns {names}, name the two ends with u= and v=")
    return [(end, frame[end]) for end in ends]


def _id_pages(name: Any, column: Any) -> Iterator[list[Any]]:
    """A column's values in pages, after checking that all of them can be ids.

    Whole floats become ints, since joining data frames often turns integers into floats.
    """
    is_numpy = hasattr(column, "strides") and not hasattr(column, "mask")
    has_floats, inexact = False, _least_inexact(column)
    for number, page in enumerate(
        () if is_numpy and column.dtype.kind in "iuU" else _pages(column)
    ):
        if not set(map(type, page)) <= {int, str}:
            for row, value in enumerate(page, number * _PAGE):
                _check_is_id(name, row, value, inexact)
            has_floats = True
    return (list(map(_whole, page)) if has_floats else page for page in _pages(column))


def _least_inexact(column: Any) -> int:
    kind = str(column.dtype if hasattr(column, "dtype") else getattr(column, "type", ""))
    return _INEXACT_BY_TYPE.get(kind.lower().removesuffix("[pyarrow]"), _INEXACT)


def _check_is_id(name: Any, row: int, value: Any, inexact: int) -> None:
    is_float = isinstance(value, float)
    if value is None or (is_float and value != value) or type(value).__name__ in _MISSING:
        raise ValueError(
            f"column {name!r} has a missing value in row {row}: drop such rows, and add their "
            "other ends with add_vertex if those are vertices"
        )
    if is_float and abs(value) >= inexact:
        raise ValueError(
            f"column {name!r} has the float {value} in row {row}, which has lost its last digits: "
            "keep long ids as integers or strings"
        )


def _whole(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _pages(column: Any) -> Iterator[list[Any]]:
    """A column's values in pages, as built-in Python numbers and strings."""
    by_place = getattr(column, "iloc", column)
    method = next(name for name in ("to_pylist", "to_list", "tolist") if hasattr(column, name))
    for start in range(0, len(column), _PAGE):
        yield getattr(by_place[start : start + _PAGE], method)()


def _refusing_named_rows(rows: Iterable[Any]) -> Iterator[Any]:
    """A dict would give its keys as the ends, and `itertuples` would give the frame's index."""
    rest = iter(rows)
    head = list(islice(rest, 1))
    if head and (isinstance(head[0], Mapping) or getattr(head[0], "_fields", ())[:1] == ("Index",)):
        raise TypeError("these rows are not pairs of ends: pass the data frame itself, or pairs")
    return chain(head, rest)


def _is_row(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
