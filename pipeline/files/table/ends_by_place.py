"""The ends of a table with no header: its first two columns, unless their values say otherwise."""

from pipeline.files import times
from pipeline.files.reading import Reading, shown
from pipeline.files.table import advice
from pipeline.files.table.advice import DoubtError
from pipeline.files.table.cells import (
    Column,
    Ends,
    are_kin,
    are_odd_ids,
    are_synonyms,
    wasted_rows,
)
from pipeline.files.table.header import Head

# With fewer rows, what two columns of numbers have in common may well be chance.
_FEW_ROWS = 6
_ENOUGH_ROWS = 20


def ends_by_place(reading: Reading, head: Head, table: list[Column]) -> Ends:
    free = [column for column in table if column.values]
    if len(table) > 2:
        free = [column for column in free if not (column.is_ops or times.are_dates(column.values))]
    if len(free) < 2:
        raise DoubtError(f"expected an edge's two ends, found {shown(' '.join(head.rows[0][1]))}")
    u, v, *others = free
    # Rows of several widths are for the layout to judge, one by one.
    if others and len({len(row) for _, row in head.rows}) == 1:
        u, v = _among_more(reading, u, v, others)
    for end in (u, v):
        if end.other_content and not are_odd_ids(u, v):
            found = f"{end.other_content}, such as {shown(end.values[0])}"
            raise DoubtError(f"{end} holds {found}, not vertices: {_remedy(end)}")
    return u, v


def _remedy(end: Column) -> str:
    if end.values[0].endswith(":"):
        return "if a line is a vertex and then its neighbors, pass --format adjacency"
    return advice.PLAIN_ROWS if "pieces" in str(end.other_content) else advice.name_ends()


def _among_more(reading: Reading, first: Column, second: Column, others: list[Column]) -> Ends:
    """The first two columns, or the third and one of them where the other is plainly no end."""
    third, rest = others[0], others[1:]
    if first.may_be_times and not first.ids & second.ids and not second.may_be_times:
        # Long ids look like Unix times too, but the two columns after them would be unrelated.
        if not third.may_be_times and (are_kin(second, third) or _are_words(second, third)):
            return second, third
        if min(first.steps, default=0) >= 0:
            raise _unsure("the first column may be a time or a vertex", second, third)
        return first, second
    for aside, kept in ((first, second), (second, first)):
        if _is_label(aside, kept, third) and not any(column.is_words for column in rest):
            if aside.is_words:
                reading.warnings.append(advice.other_ends(kept, third, first, second))
            return kept, third
        if _may_be_label(aside, kept, third):
            raise _unsure(f"{aside} looks more like a label than an end", kept, third)
        if aside.is_words and kept.is_whole and third.is_whole and are_kin(kept, third):
            reading.warnings.append(advice.other_ends(first, second, kept, third))
    _check_names_are_whole(reading, first, second, others)
    _check_is_no_row_number(reading, first, second, third)
    if len(others) > 2 and all(column.is_whole for column in others):
        raise DoubtError(f"the rows may be edges, or lists of neighbors: {advice.READINGS}")
    if rest and all(column.is_whole and column.ids & (first.ids | second.ids) for column in others):
        reading.warnings.append(
            f"ignored the numbers after the first two: if they are ids, pass {advice.LISTS}"
        )
    return first, second


def _is_label(aside: Column, u: Column, v: Column) -> bool:
    """As in `1 -- 2` and `e 1 2`, or a row's number before two names."""
    if aside.is_punctuation:
        return aside.place > u.place or u.is_words == v.is_words
    are_ends = bool(u.ids & v.ids) and u.cells != v.cells and not aside.ids & (u.ids | v.ids)
    if aside.is_words and aside.is_constant:
        return are_ends and u.is_words == v.is_words
    return are_ends and aside.place < u.place and aside.steps == {1} and _are_words(u, v)


def _may_be_label(aside: Column, u: Column, v: Column) -> bool:
    if not (u.is_whole and v.is_whole) or v.is_constant or v.may_be_times:
        return False
    if aside.is_words:
        return aside.is_constant or (are_kin(u, v) and 2 * len(aside.ids) < len(v.ids))
    rows = len(aside.values)
    if aside.is_constant and not wasted_rows(u.cells, v.cells) and u.ids & v.ids:
        return wasted_rows(aside.cells, u.cells) > rows / 5
    if rows < _ENOUGH_ROWS or aside.place > u.place or not are_kin(u, v):
        return False
    if aside.ids <= {"-1", "0", "1"}:
        return wasted_rows(aside.cells, u.cells) > rows / 5
    is_apart = len(aside.ids) >= 5 and len(aside.ids & u.ids) < len(aside.ids) / 10
    return is_apart or aside.steps == {1}


def _check_names_are_whole(reading: Reading, u: Column, v: Column, others: list[Column]) -> None:
    """Text after the ends must be a kind of edge: not more ids, nor the rest of `New York`."""
    words = [column for column in others if column.is_words]
    for column in words:
        # A match's winner is one of its players.
        is_choice = all(map(tuple.__contains__, zip(u.cells, v.cells, strict=True), column.cells))
        if is_choice and u.ids & v.ids:
            continue
        if are_kin(u, v) and 3 * len(column.ids & (u.ids | v.ids)) >= len(column.ids) > 1:
            raise DoubtError(f"more than two columns hold the same ids: {advice.READINGS}")
        if not u.ids & v.ids and column.ids & (u.ids | v.ids):
            if others[1:] or u.is_constant:
                raise _split(column)
            partner = u if column.ids & u.ids else v
            raise _unsure(f"{column} has ids of {partner}, and {u} none of {v}", partner, column)
    if u.ids & v.ids and (are_kin(u, v) or not words):
        return
    third, wasted = others[0], wasted_rows(u.cells, v.cells)
    has_prefix = any(end.is_words and end.is_constant for end in (u, v))
    if has_prefix and ((wasted and not third.may_be_times) or (words and others[1:])):
        raise _split(u if u.is_constant else v)
    is_one_name = wasted and are_synonyms(u, v) and not wasted_rows(u.cells, third.cells)
    are_kinds = 2 * len(third.ids) <= len(v.ids) and not is_one_name
    if _are_words(v, third) and not are_kinds and (u.is_words or u.is_distinct):
        raise _split(third)
    if third.is_words and not (u.is_numbers and v.is_numbers):
        reading.warnings.append(
            f"took {third} for a kind of edge: --columns names other ends ({advice.SPACES})"
        )


def _check_is_no_row_number(reading: Reading, first: Column, u: Column, v: Column) -> None:
    """A path or a tree with weights can look just the same, so few rows only get a warning."""
    rows = len(first.values)
    if not (first.is_whole and first.is_distinct and u.is_whole and v.is_whole) or v.may_be_times:
        return
    wasted = wasted_rows(first.cells, u.cells)
    is_path = first.cells[1:] == u.cells[:-1] and u.cells[1:] != v.cells[:-1]
    if (is_path and not wasted) or wasted_rows(u.cells, v.cells) > wasted + rows // 10 or rows < 2:
        return
    is_numbering = max(first.numbers) - min(first.numbers) == rows - 1
    if (is_numbering or min(first.steps) > 0) and (wasted or (rows >= _FEW_ROWS and are_kin(u, v))):
        raise _unsure("the first column may be row numbers", u, v)
    if v.ids != {"1"} and (is_numbering or (rows >= _FEW_ROWS and u.ids & v.ids)):
        reading.warnings.append(advice.other_ends(first, u, u, v))


def _are_words(*columns: Column) -> bool:
    return all(column.is_words for column in columns)


def _unsure(doubt: str, u: Column, v: Column) -> DoubtError:
    return DoubtError(
        f"there is no header, and {doubt}: pass {advice.numbers(u, v)} if {u} and {v} are the "
        "ends, or --columns 1,2 if the first two are"
    )


def _split(column: Column) -> DoubtError:
    return DoubtError(
        f"there is no header, and {column} may be part of a name, as in {shown(column.values[0])}: "
        f"{advice.SPACES}. If each column is whole, name the ends with --columns"
    )
