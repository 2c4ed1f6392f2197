"""Matrix Market. A square matrix is a graph on its rows; another joins rows to columns.

With `--columns group,vertex`, each row is a group of the columns in which it has entries.
"""

import re
from collections.abc import Iterator
from itertools import compress, islice

from pipeline.files.reading import Batch, Reading, all_whole_numbers, shown
from pipeline.files.rows import column_blocks, content
from pipeline.files.text import Text

_BANNER = re.compile(r"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+(\w+)\s+([\w-]+)")
_VALUES_AN_ENTRY = {"pattern": 0, "complex": 2}

_Side = tuple[int, str]
"""How many rows or columns there are, and the prefix of their ids."""


def recognizes(text: Text) -> bool:
    return _has_banner(text) or _begins_with_sizes(text)


def read(reading: Reading) -> Iterator[Batch]:
    storage, field, symmetry = _kind(reading)
    line, sizes = _size_line(reading.text, storage)
    shape = "ROWS COLUMNS ENTRIES" if storage == "coordinate" else "ROWS COLUMNS"
    width = len(shape.split())
    height, breadth, *entries = reading.counts(line, sizes.split(), range(width, width + 1), shape)
    reading.details.append(f"{height:,} by {breadth:,}")
    if reading.options.columns:
        yield from _read_groups(reading, line, (height, breadth), entries, field, symmetry)
        return
    if height == breadth:
        rows = columns = (height, "")
    else:
        reading.check_vertex_count(line, height + breadth)
        reading.details.append("rows are L1, L2, ... and columns R1, R2, ...")
        rows, columns = (height, "L"), (breadth, "R")
    for side in dict.fromkeys((rows, columns)):
        yield from reading.declare(line, *side)
    reading.text.skip(line)
    values = _VALUES_AN_ENTRY.get(field, 1)
    if entries:
        yield from _read_sparse(reading, rows, columns, entries[0], values)
    else:
        yield from _read_dense(reading, rows, columns, symmetry, max(values, 1))


def _read_groups(
    reading: Reading,
    line: int,
    sizes: tuple[int, int],
    entries: list[int],
    field: str,
    symmetry: str,
) -> Iterator[Batch]:
    roles = (reading.options.columns or "").replace(" ", "").lower()
    if roles not in ("group,vertex", "vertex,group") or not entries:
        raise reading.error(line, "--columns must be group,vertex here, and the matrix sparse")
    group, vertex = (0, 1) if roles == "group,vertex" else (1, 0)
    reading.details.append(
        "a row is a group of columns" if vertex else "a column is a group of rows"
    )
    yield from reading.declare(line, sizes[vertex])
    reading.text.skip(line)
    for lines, cells in _entries(reading, 2 + _VALUES_AN_ENTRY.get(field, 1), entries[0]):
        ids = [reading.numbered(lines, cells[side], sizes[side]) for side in (0, 1)]
        yield reading.memberships(ids[group], ids[vertex])
        if symmetry != "general":
            mirrored = [reading.numbered(lines, cells[1 - side], sizes[side]) for side in (0, 1)]
            yield reading.memberships(mirrored[group], mirrored[vertex])


def _has_banner(text: Text) -> bool:
    return bool(re.match(r"%+\s*matrixmarket", _first_line(text)))


def _begins_with_sizes(text: Text) -> bool:
    """Many copies have lost the banner. Their first line still bounds and counts the others."""
    sizes, *rows = [line.split() for _, line in islice(content(text.sample, "%"), 200)] or [[]]
    if not (len(sizes) == 3 and rows and all_whole_numbers(sizes)):
        return False
    if not all(len(row) == len(rows[0]) > 1 and all_whole_numbers(row[:2]) for row in rows):
        return False
    height, breadth, entries = map(int, sizes)
    if not all(0 < int(row[0]) <= height and 0 < int(row[1]) <= breadth for row in rows):
        return False
    if text.suffix == ".mtx":
        return height == breadth or entries >= len(rows)
    listed = sum(1 for _ in content(text.sample, "%")) - 1
    is_counted = entries == listed if text.is_whole else entries > listed >= 200
    return is_counted and height == breadth


def _kind(reading: Reading) -> tuple[str, ...]:
    if banner := _BANNER.match(_first_line(reading.text)):
        return banner.groups()
    if _has_banner(reading.text):
        example = "%%MatrixMarket matrix coordinate pattern symmetric"
        raise reading.error(1, f"expected a banner such as {example}")
    reading.details.append("no banner")
    return "coordinate", "pattern", "general"


def _size_line(text: Text, storage: str) -> tuple[int, str]:
    line, sizes = next(content(text.sample, "%"), (len(text.sample), ""))
    # People turn it into a comment, so that the rest reads as a list of edges.
    above = text.sample[max(line - 2, 0)].lstrip("% ")
    is_above = len(sizes.split()) == 2 and len(above.split()) == 3 and storage == "coordinate"
    return (line - 1, above) if is_above and all_whole_numbers(above.split()) else (line, sizes)


def _first_line(text: Text) -> str:
    return next(filter(str.strip, text.sample), "").strip().lower()


def _read_sparse(
    reading: Reading, rows: _Side, columns: _Side, entries: int, values: int
) -> Iterator[Batch]:
    for lines, (us, vs, *_) in _entries(reading, 2 + values, entries):
        yield reading.edges(
            reading.numbered(lines, us, *rows), reading.numbered(lines, vs, *columns)
        )


def _read_dense(
    reading: Reading, rows: _Side, columns: _Side, symmetry: str, values: int
) -> Iterator[Batch]:
    """Entries run down each column. Of a symmetric matrix only the lower triangle is stored."""
    (height, row_prefix), (breadth, column_prefix) = rows, columns
    below = {"general": None, "skew-symmetric": 1}.get(symmetry, 0)
    count = height * breadth if below is None else (height - below) * (height - below + 1) // 2
    places = (
        (f"{row_prefix}{row}", f"{column_prefix}{column}")
        for column in range(1, breadth + 1)
        for row in range(1 if below is None else column + below, height + 1)
    )
    for lines, parts in _entries(reading, values, count):
        entries = zip(lines, *parts, strict=True)
        nonzero = [any(is_nonzero(reading, line, x) for x in entry) for line, *entry in entries]
        ends = list(compress(list(islice(places, len(lines))), nonzero))
        yield reading.edges([u for u, _ in ends], [v for _, v in ends])


def is_nonzero(reading: Reading, line: int, cell: str) -> bool:
    try:
        number = float(cell.replace(",", ".") or 0)
    except ValueError:
        number = float("nan")
    if number != number:
        raise reading.error(line, f"{shown(cell)} is not a number")
    return number != 0


def _entries(
    reading: Reading, width: int, declared: int
) -> Iterator[tuple[list[int], list[list[str]]]]:
    def fit(line: int, fields: list[str]) -> list[str] | None:
        if fields[0].startswith("%"):
            return None
        if len(fields) < width:
            raise reading.error(line, f"expected {width} numbers, found {shown(' '.join(fields))}")
        return fields[:width]

    found = 0
    for lines, columns in column_blocks(reading.text, width, fit, marks="%"):
        if found + len(lines) > declared:
            message = f"more entries than the {declared:,} that the header declares"
            raise reading.error(lines[declared - found], message)
        found += len(lines)
        yield list(lines), columns
    if found < declared:
        raise reading.cut_short(found, declared, "entries")
