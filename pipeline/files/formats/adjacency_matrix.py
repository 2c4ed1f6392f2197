"""A square matrix in a table, with labels across its top, down its side, on both or on neither."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

from pipeline.files.formats.matrix_market import is_nonzero
from pipeline.files.reading import Batch, Reading, shown
from pipeline.files.rows import content, row_blocks, split_line
from pipeline.files.table import names
from pipeline.files.table.cells import wasted_rows, without_decimals
from pipeline.files.text import Text
from pipeline.files.times import is_number

_COMMENTS = ("#", "```", "sep=")
_TRUTHS = {"true": "1", "false": "0"}
_SAMPLE_ROWS = 50
_MAX_TITLE_ROWS = 5
# With fewer columns, a few weighted edges can look like a matrix.
_MIN_UNLABELED = 5


class _Shape(NamedTuple):
    delimiter: str | None
    size: int
    top: list[str]
    """The columns' labels, if they have any."""
    top_line: int
    has_side: bool
    by_label: bool = False
    """Whether the side has the top's labels, in any order."""


def recognizes(text: Text) -> bool:
    return bool(_labeled_shape(text)) or any(is_evident for _, is_evident in _square_shapes(text))


def read(reading: Reading) -> Iterator[Batch]:
    shape = _shape(reading)
    reading.text.skip(shape.top_line)
    reading.details.append(f"{shape.size:,} vertices declared")
    rows: Iterable[tuple[int, str, list[int]]] = _rows(reading, shape)
    ids = shape.top or [str(number) for number in range(1, shape.size + 1)]
    if shape.has_side and not shape.by_label and (not shape.top or _are_numbered(shape.top)):
        rows = list(rows)
        ids = [label for _, label, _ in rows]
    ids = reading.composed(ids)
    yield reading.vertices(ids)
    unread = {_folded(id) if shape.by_label else id: id for id in ids}
    found = 0
    for line, label, places in rows:
        key = _folded(label) if shape.by_label else next(iter(unread), "")
        if key not in unread:
            raise _stray(reading, line, label, shape)
        found += 1
        if len(ids) == shape.size:
            yield reading.edges([unread[key]] * len(places), [ids[place] for place in places])
        del unread[key]
    if found < shape.size:
        raise reading.cut_short(found, shape.size, "rows")


def _shape(reading: Reading) -> _Shape:
    if shape := _labeled_shape(reading.text):
        return shape
    for shape, _ in sorted(_square_shapes(reading.text), key=lambda found: not found[1]):
        return shape
    delimiter, rows = _sample(reading.text)
    return _Shape(delimiter, len(next(iter(rows.values()), ())), [], 0, has_side=False)


def _rows(reading: Reading, shape: _Shape) -> Iterator[tuple[int, str, list[int]]]:
    """Each row's line, its first field, and the places of its cells that are not zero."""
    count = 0
    for line, fields in chain.from_iterable(row_blocks(reading.text, shape.delimiter)):
        if not any(fields) or (fields[0].startswith(_COMMENTS) and fields[0] not in shape.top):
            continue
        cells = list(map(_number, fields[shape.has_side :]))
        if (count := count + 1) > shape.size or len(cells) < shape.size or any(cells[shape.size :]):
            raise _stray(reading, line, fields[0], shape)
        yield (
            line,
            fields[0],
            [i for i, cell in enumerate(cells) if is_nonzero(reading, line, cell)],
        )


def _stray(reading: Reading, line: int, label: str, shape: _Shape) -> Exception:
    size = f"{shape.size} by {shape.size}"
    return reading.error(line, f"the row {shown(label)} is not of this {size} matrix")


def _folded(label: str) -> str:
    return unicodedata.normalize("NFC", label).casefold()


def _number(cell: str) -> str:
    return _TRUTHS.get(cell.lower(), cell)


def _sample(text: Text) -> tuple[str | None, dict[int, list[str]]]:
    """The delimiter, and the first rows by their lines."""
    numbers = [number for number, _ in islice(content(text.sample, _COMMENTS), _SAMPLE_ROWS)]
    last = re.sub(r'"[^"]*"', "", text.sample[numbers[-1] - 1]) if numbers else ""
    delimiter = next((mark for mark in "\t;,|" if mark in last), None)
    rows = {number: split_line(text.sample[number - 1], delimiter) for number in numbers}
    return delimiter, {number: row for number, row in rows.items() if any(row)}


def _labeled_shape(text: Text) -> _Shape | None:
    """Found where the rows below a row of labels begin with those labels, and go on in numbers."""
    delimiter, rows = _sample(text)
    for index, (line, top) in enumerate(islice(rows.items(), _MAX_TITLE_ROWS)):
        below = list(rows.values())[index + 1 :]
        if not below or len(below[0]) - len(top) not in (0, 1):
            continue
        has_corner = len(below[0]) == len(top)
        labels = list(filter(None, top[has_corner:]))
        folded, side = set(map(_folded, labels)), [_folded(row[0]) for row in below]
        # Without an empty corner, a short edge list can have this shape by chance.
        is_plain = has_corner and not top[0]
        if not is_plain and (is_number(top[0]) or min(len(labels), len(below)) < 3):
            continue
        # pandas numbers the rows and columns of a list of edges just as those of a matrix.
        if _are_numbered(labels) and (len(below) > len(labels) or _are_edges(below, start=1)):
            continue
        cells = [cell for row in below for cell in row[1:] if cell]
        # Under an empty corner and names, a few rows of other names are faults of the matrix.
        strays = len(set(side[: len(labels)]) - folded)
        are_named = is_plain and not any(map(is_number, labels))
        if (
            1 < len(labels) == len(folded)
            and len(set(side)) == len(side)
            and (not strays or (are_named and 2 * strays < min(len(side), len(labels))))
            and 2 * sum(map(is_number, map(_number, cells))) > len(cells)
        ):
            return _Shape(delimiter, len(labels), labels, line, has_side=True, by_label=True)
    return None


def _square_shapes(text: Text) -> Iterator[tuple[_Shape, bool]]:
    """Each way to find a square of numbers, and whether the numbers themselves show a graph."""
    delimiter, sample = _sample(text)
    is_part = len(sample) == _SAMPLE_ROWS or not text.is_whole
    lines, rows = list(sample), list(sample.values())
    # A delimiter may end each line.
    if not any(row[-1] for row in rows):
        rows = [row[:-1] for row in rows]
    for has_top, has_side in ((True, True), (True, False), (False, True), (False, False)):
        if len(body := rows[has_top:]) < 2:
            continue
        size = len(body[0]) - has_side
        top, side = rows[0][-size:] * has_top, [row[0] for row in body] * has_side
        if not (len(body) == size or (is_part and len(body) < size)) or len(rows[0]) < size:
            continue
        cells = [[_number(cell) or "0" for cell in row[has_side:]] for row in body]
        corner = rows[0][:-size] * has_top
        if corner[has_side:] or any(map(is_number, corner)) or not (has_top or rows[0][0]):
            continue
        if not (_are_labels(top, is_part) and _are_labels(side, is_part)):
            continue
        if all(len(row) == size and all(map(is_number, row)) for row in cells):
            shape = _Shape(delimiter, size, top, lines[0] * has_top, has_side)
            is_table = _are_edges(body, start=has_side)
            is_table = is_table or bool(names.named_ends(list(map(names.plain, top))) and size < 4)
            yield shape, size > 2 and not is_table and _is_a_graph(cells, top, side)


def _is_a_graph(cells: list[list[str]], top: list[str], side: list[str]) -> bool:
    """Rows and columns that are two kinds of thing make a square only by chance."""
    numbers = [[float(cell.replace(",", ".")) for cell in row] for row in cells]
    places = range(len(numbers))
    zeros = sum(row.count(0) for row in numbers) / (len(numbers) * len(numbers[0]))
    is_hollow = not any(numbers[i][i] for i in places)
    is_symmetric = all(numbers[i][j] == numbers[j][i] for i in places for j in range(i))
    is_symmetric = is_symmetric and (
        len(numbers) >= min(_MIN_UNLABELED, len(cells[0])) or zeros > 0
    )
    if top and side and not (_are_numbered(top) or _are_numbered(side)):
        # R turns the label `1 a` into `X1.a` at the top.
        folded = ([names.plain(label).removeprefix("x") for label in row] for row in (top, side))
        return all(map(str.__eq__, *folded))
    is_unnamed = all(_are_numbered(labels) for labels in (top, side) if labels)
    is_sparse = zeros >= 0.25 and (
        len(cells[0]) >= _MIN_UNLABELED or set(chain(*numbers)) <= {0, 1}
    )
    is_incidence = all(len(column) - column.count(0) == 2 for column in zip(*numbers, strict=True))
    return is_hollow or is_symmetric or (is_unnamed and is_sparse and not is_incidence)


def _are_edges(rows: list[list[str]], start: int) -> bool:
    """Whether two columns from `start` on would make a clean list of edges."""
    ends = [[without_decimals(cell) for cell in row[start : start + 2]] for row in rows]
    cells = {without_decimals(_number(cell)) for row in rows for cell in row[start:]}
    if cells <= {"0", "1", ""} or len(rows[0]) - start >= _MIN_UNLABELED:
        return False
    if not all(len(pair) == 2 and all(map(str.isdecimal, pair)) for pair in ends):
        return False
    square = [list(map(without_decimals, row[start:])) for row in rows]
    diagonal = {"".join(row[i : i + 1]) for i, row in enumerate(square)}
    is_symmetric = square == list(map(list, zip(*square, strict=False)))
    if (is_symmetric and len(diagonal) == 1) or (diagonal == {"0"} and (start or rows[3:])):
        return False
    return not wasted_rows(*zip(*ends, strict=True))


def _are_labels(labels: list[str], is_part: bool) -> bool:
    """Numbers are labels if they count up, or if the whole matrix is seen to need them so."""
    if not all(labels) or len(set(labels)) < len(labels):
        return False
    if not labels or _are_numbered(labels):
        return True
    if all(map(str.isdecimal, labels)):
        return not is_part
    return not all(is_number(_number(label)) for label in labels)


def _are_numbered(labels: list[str]) -> bool:
    """As pandas and R do by default: 0, 1, 2 or V1, V2, V3."""
    numbers = [label.lstrip("VX") for label in labels]
    return any(numbers == list(map(str, range(n, n + len(labels)))) for n in (0, 1))
