"""Where a table's rows begin, and what its columns are called."""

import re
from collections import Counter
from typing import NamedTuple

from pipeline.files.rows import Row, content, split_line
from pipeline.files.table import names
from pipeline.files.table.delimiter import COMMENTS, EXCEL_HINT
from pipeline.files.times import are_dates, is_number

_SAMPLE_ROWS = 400
_MAX_TITLE_ROWS = 20
_UNIT_OR_RULE = re.compile(r":?-*:?|[(\[].*[)\]]")


class Head(NamedTuple):
    """The top of a table."""

    header: list[str] | None
    rows: list[Row]
    """The first rows of data."""
    skip: int
    """How many lines the title and the header take."""
    titles: list[Row]


def find_head(sample: list[str], delimiter: str | None, asked_names: list[str]) -> Head:
    """`asked_names` are those of --columns, which point out a header that nothing else would."""
    rows: list[Row] = []
    last_comment = ""
    for number, _ in content(sample, ()):
        line = sample[number - 1]
        if is_comment(line.lstrip()) or EXCEL_HINT.fullmatch(line):
            last_comment = last_comment if rows else line
        elif any(fields := without_comment(split_line(line, delimiter), delimiter)):
            rows.append((number, fields))
        if len(rows) == _SAMPLE_ROWS:
            break

    for index, (number, fields) in enumerate(rows[:_MAX_TITLE_ROWS]):
        if _is_named_header(fields, rows[:index], rows[index + 1 :], asked_names):
            return _head(fields, rows[index + 1 :], number, rows[:index])

    start = _count_titles(rows)
    titles, rows = rows[:start], rows[start:]
    if titles and _heads_row_numbers(top := titles[-1][1], rows):
        plain = list(map(names.plain, top))
        if names.numbered_ends(plain) or any(map(names.is_usual, plain)):
            return _head(top, rows, titles[-1][0], titles[:-1])
    first, *rest = [fields for _, fields in rows] or [[]]
    if rows and (_is_pandas_header(first, rest, asked_names) or _is_unlike_the_rest(first, rest)):
        return _head(rows[0][1], rows[1:], rows[0][0], titles)
    # SNAP and numpy put the header in a comment.
    commented = split_line(last_comment.lstrip("#%/ \t"), delimiter)
    is_header = bool(rows) and len(commented) == len(rows[0][1])
    is_header = is_header and _is_named_header(commented, [], [], asked_names)
    skip = titles[-1][0] if titles else int(bool(EXCEL_HINT.fullmatch(sample[0])))
    return Head(commented if is_header else None, rows, skip, titles)


def is_comment(start: str) -> bool:
    return start.startswith(COMMENTS) and not names.SPREADSHEET_ERROR.match(start)


def without_comment(fields: list[str], delimiter: str | None) -> list[str]:
    """Drop a comment, or networkx's attributes, from the end of a row of words."""
    if delimiter is None:
        for index in range(2, len(fields)):
            if fields[index].startswith(("#", "{")):
                return fields[:index]
    return fields


def _head(header: list[str], rows: list[Row], skip: int, titles: list[Row]) -> Head:
    if [all(map(_UNIT_OR_RULE.fullmatch, row)) for _, row in rows[:2]] == [True, False]:
        titles, skip, rows = [*titles, rows[0]], rows[0][0], rows[1:]
    if _heads_row_numbers(header, rows):
        header = ["", *header]
    # Below a header of numbers, the same numbers are an edge.
    if is_number(header[-1]):
        return Head(header, rows, skip, titles)
    return Head(header, [row for row in rows if row[1] != header], skip, titles)


def _heads_row_numbers(header: list[str], rows: list[Row]) -> bool:
    """R, and pandas in print, give the column of row numbers no heading."""
    if not (header[1:] and rows[2:] and all(len(row) == len(header) + 1 for _, row in rows)):
        return False
    numbers, us, vs = ([row[index] for _, row in rows] for index in range(3))
    is_weighted_path = numbers[1:] == us[:-1] and us[1:] != vs[:-1]
    return _count_from(1, numbers) or (_count_from(0, numbers) and not is_weighted_path)


def may_be_pandas_header(fields: list[str]) -> bool:
    """pandas numbers the columns that have no names, after a gap above the rows' numbers."""
    return len(fields) > 1 and _count_from(0, fields[not fields[0] :])


def _is_pandas_header(first: list[str], rest: list[list[str]], asked_names: list[str]) -> bool:
    if not (may_be_pandas_header(first) and rest):
        return False
    if not first[0] or "0" in asked_names:
        return True
    if all(len(row) == len(first) + 1 for row in rest):
        return len(rest) > 2 and _count_from(0, [row[0] for row in rest])
    are_names = not any(is_number(cell) for row in rest for cell in row[:2])
    return are_names or all("." in row[0] for row in rest)


def _count_from(start: int, cells: list[str]) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def _is_named_header(
    fields: list[str], above: list[Row], below: list[Row], asked_names: list[str]
) -> bool:
    plain = list(map(names.plain, fields))
    if asked_names and set(asked_names) <= set(plain) and not any(map(is_number, asked_names)):
        return True
    if not (ends := names.named_ends(plain)):
        return False
    # A vertex may well be called u or source, and then it has other edges too.
    others = {cell for _, row in (*above, *below) if row != fields for cell in row}
    if all(fields[end] in others for end in ends):
        return False
    if len(plain[ends[0]]) > 1:
        return True
    letters = all(len(cell) == 1 and cell.isalpha() for cell in others)
    recurs = any(fields[end] in others for end in ends)
    is_edge = letters and recurs
    return not is_edge and all(sum(map(bool, row)) < len(fields) for _, row in above)


def _count_titles(rows: list[Row]) -> int:
    """Titles are the first rows that have another shape than the table, and are not numbers."""
    if len(rows) < 2:
        return 0
    ((width, count),) = Counter(len(row) for _, row in reversed(rows)).most_common(1)
    numeric = all(is_number(cell) for _, row in rows[-count:] for cell in row[:2])
    for index, (_, row) in enumerate(rows[:_MAX_TITLE_ROWS]):
        # A single word may be a vertex that stands alone.
        is_prose = " " in row[0] and sum(map(bool, row)) < 2 <= width
        if not (is_prose or (numeric and len(row) != width and not is_number(row[0]))):
            return index
    return 0


def _is_styled_apart(first: list[str], cells: set[str]) -> bool:
    """Whether a row's words are written as headings are, and as the cells below are not."""
    if names.RELATED.search("".join(first).lower()):
        return True
    signs = (r".*_", r"[a-z]", r"\D*$")
    return any(
        any(re.match(sign, cell) for cell in first[1:])
        and not any(re.match(sign, cell) for cell in cells if cell)
        for sign in signs
    )


def _is_unlike_the_rest(first: list[str], rest: list[list[str]]) -> bool:
    """Whether a row of unfamiliar words is a header all the same."""
    cells = {cell for row in rest if row != first for cell in row}
    if any(cell and (cell in cells or is_number(cell) or are_dates([cell])) for cell in first):
        return False
    plain = [names.plain(cell) for cell in first if cell]
    if sum(map(names.is_usual, plain)) >= min(2, len(plain)):
        return True
    if rest[1:] and any(map(names.is_noun, plain)) and _is_styled_apart(first, cells):
        return True
    if rest and (ends := names.numbered_ends(plain) or names.matching_ends(plain)):
        stem = plain[ends[0]][:-1] or plain[ends[0]]
        if not any(names.plain(cell).startswith(stem) for cell in cells):
            return True
    if len(rest) < (1 if all(len(name) > 1 for name in plain) else 3):
        return False
    return any(
        first[index] and (all(map(is_number, column)) or are_dates(column))
        for index, cells in enumerate(zip(*rest, strict=False))
        if index < len(first) and (column := list(filter(None, cells)))
    )
