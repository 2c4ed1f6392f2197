"""The evidence that a table is one of edges, and for the two columns that hold their ends.

The header proposes two columns, or else their order does. They stand if they hold ids, and if
no other reading explains the first rows as well. Where one does, the table is refused with the
flag that settles it. Where one merely might, a warning names that flag.
"""

from pipeline.files import times
from pipeline.files.reading import Reading
from pipeline.files.table import advice, names
from pipeline.files.table.advice import DoubtError
from pipeline.files.table.cells import Column, Ends, wasted_rows
from pipeline.files.table.ends_by_name import ends_by_name
from pipeline.files.table.ends_by_place import ends_by_place
from pipeline.files.table.header import Head
from pipeline.files.table.lists import list_likelihood

_MARKS = {"0", "1", "True", "False", "TRUE", "FALSE"}


def find_ends(reading: Reading, head: Head, table: list[Column]) -> Ends:
    are_named = bool(names.named_ends([column.name for column in table]))
    try:
        if not are_named and _is_like_a_matrix(head, table):
            raise DoubtError(
                "it looks like a matrix, but not like a graph's: pass --format matrix if it is "
                "square with any labels on the left, or --columns if two of the columns are ends"
            )
        u, v = ends_by_name(reading, table) if head.header else ends_by_place(reading, head, table)
        _check_holds_no_lists(reading, u, v)
        if len(table) == 2 and not are_named:
            _check_is_no_vertex_list(u, v)
    except DoubtError as doubt:
        line = head.skip if head.header and head.skip else head.rows[0][0]
        raise reading.error(line, str(doubt)) from None
    return u, v


def _is_like_a_matrix(head: Head, table: list[Column]) -> bool:
    """The rows of a matrix are alike all the way across, where an edge's ends stand out."""
    filled = [column for column in table if column.values]
    if len(filled) < 3 or len(head.rows) < 2:
        return False
    first, *cells = filled
    top = {cell for cell in head.header or head.rows[0][1] if cell and not times.is_number(cell)}
    if len(top) > 2 and any(top == column.ids for column in table):
        return all(map(times.is_number, cells[0].values[1:]))
    if all(column.ids <= _MARKS for column in cells) and (cells[2:] or not cells[0].is_constant):
        return first.is_words or first.ids <= _MARKS or len(cells) > 2
    rows = len(head.rows)
    if not all(column.is_numbers for column in cells):
        return False
    if 3 * sum(map(_zeros, cells)) < len(cells) * rows:
        return False
    if first.is_distinct and len(cells) > 3 and 3 * _zeros(cells[0]) >= rows:
        return True
    is_no_list = 3 * wasted_rows(first.cells, cells[0].cells) >= rows or rows == len(filled)
    return is_no_list and all("0" in column.ids for column in filled)


def _check_holds_no_lists(reading: Reading, u: Column, v: Column) -> None:
    for end, other, roles in ((v, u, ("u", "v:list")), (u, v, ("u:list", "v"))):
        likelihood = list_likelihood(end, other)
        remedy = f"pass {advice.roles(u, v, *roles)} to split them"
        if likelihood >= 0.5:
            whole = f"or {advice.roles(u, v)} if each is one id"
            raise DoubtError(f"the cells of {end} look like lists of vertices: {remedy}, {whole}")
        if likelihood >= 0.2:
            reading.warnings.append(
                f"each cell of {end} is one vertex: if they are lists, {remedy}"
            )


def _check_is_no_vertex_list(u: Column, v: Column) -> None:
    if u.steps == {1} and len(u.ids) > 2 and v.is_words and v.is_distinct:
        raise DoubtError(
            "it looks like a list of vertices, each with its number and its label: "
            f"if the rows are edges, pass {advice.roles(u, v)}"
        )


def _zeros(column: Column) -> int:
    return sum(not float(value.replace(",", ".")) for value in column.values)
