"""Edge lists, CSV and TSV: one edge a row, with or without a header."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from pipeline.files.reading import Batch, Reading, shown
from pipeline.files.rows import column_blocks
from pipeline.files.table import names
from pipeline.files.table.cells import are_floats, without_decimals
from pipeline.files.table.columns import EDGE, MEMBERSHIP, SIDES
from pipeline.files.table.counts import check_first_row
from pipeline.files.table.header import may_be_pandas_header
from pipeline.files.table.layout import Layout
from pipeline.files.table.lists import list_items, list_mark
from pipeline.files.times import Clock, is_number

_SNAP_COUNTS = re.compile(r"#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})")
_OP_CODES = {**names.OPS, "1": "insert", "+1": "insert", "0": "delete", "-1": "delete"}


def read(reading: Reading) -> Iterator[Batch]:
    layout = Layout(reading)
    columns = layout.columns
    has_floats = bool(layout.table) and are_floats(layout.table[columns.u], layout.table[columns.v])
    _describe(reading, layout, has_floats)
    clock = Clock(
        reading, columns.spelling, "" if columns.time is None else layout.name(columns.time)
    )
    prefixes = ("L", "R") if columns.relation == SIDES else ("", "")

    def ids(cells: list[str], prefix: str) -> list[str]:
        cells = list(map(without_decimals, cells)) if has_floats else cells
        return reading.composed([prefix + cell for cell in cells] if prefix else cells)

    reading.text.skip(layout.head.skip)
    for lines, cells in column_blocks(
        reading.text,
        layout.width,
        layout.fit,
        delimiter=layout.delimiter,
        marks=layout.marks(),
        filled=layout.filled,
    ):
        if columns.lists is not None:
            # A vertex whose list is empty is a vertex still.
            (owner,) = layout.filled
            if owner == columns.v or columns.relation != MEMBERSHIP:
                yield reading.vertices(ids(cells[owner], prefixes[owner == columns.v]))
            lines, cells = _an_item_a_row(layout, lines, cells)
        us, vs = ids(cells[columns.u], prefixes[0]), ids(cells[columns.v], prefixes[1])
        if columns.relation == MEMBERSHIP:
            yield reading.memberships(us, vs)
        else:
            ops = None if columns.op is None else _ops(reading, lines, cells[columns.op])
            weights = () if columns.weight is None else cells[columns.weight]
            yield reading.edges(us, vs, _times(reading, layout, clock, lines, cells), ops, weights)
    if not reading.text.is_whole:
        check_first_row(reading, layout.head, reading.edge_count - 1)
    reading.warnings += _closing_warnings(reading, layout)


def _an_item_a_row(
    layout: Layout, lines: Sequence[int], cells: list[list[str]]
) -> tuple[list[int], list[list[str]]]:
    """The block with each row repeated for each item of its list."""
    (other,) = layout.filled
    place = layout.columns.u + layout.columns.v - other
    mark = list_mark(layout.table[place], layout.table[other]) if layout.table else ","
    lists = [list_items(cell, mark) for cell in cells[place]]
    rows = [row for row, items in enumerate(lists) for _ in items]
    cells = [[column[row] for row in rows] for column in cells]
    cells[place] = [item for items in lists for item in items]
    return [lines[row] for row in rows], cells


def _times(
    reading: Reading, layout: Layout, clock: Clock, lines: Sequence[int], cells: list[list[str]]
) -> list[float] | None:
    if not reading.timed:
        return None
    places = (layout.columns.time, layout.columns.time_of_day)
    if not (parts := [cells[place] for place in places if place is not None]):
        raise reading.no_times("its first lines show none (--columns u,v,time points them out)")
    return clock.seconds(lines, list(map(" ".join, zip(*parts, strict=True))))


def _ops(reading: Reading, lines: Sequence[int], codes: list[str]) -> list[str]:
    for line, code in zip(lines, codes, strict=True):
        if code.lower() not in _OP_CODES:
            raise reading.error(line, f"{shown(code)} is not an operation: use insert or delete")
    return [_OP_CODES[code.lower()] for code in codes]


def _describe(reading: Reading, layout: Layout, has_floats: bool) -> None:
    head, columns = layout.head, layout.columns
    roles = *columns.relation, "time", "op", "weight"
    for role, place in zip(roles, (*columns[:4], columns.weight), strict=True):
        if place is not None:
            name = shown(layout.name(place)) if layout.name(place) else f"column {place + 1}"
            reading.details.append(f"{role} = {name}")
    if columns.relation == SIDES:
        reading.details.append("their ids begin with L and R")
    if has_floats:
        reading.details.append("ids such as 2.0 read as 2")
    if head.rows and not head.header:
        _doubt_first_row(reading, layout)
    for line, title in head.titles:
        heading = shown(" ".join(filter(None, title)))
        reading.warnings.append(f"skipped line {line}, a heading: {heading}")
    spellings: dict[str, str] = {}
    for id in reading.composed([] if has_floats else layout.first_ids):
        if (twin := spellings.setdefault(_loosely(id), id)) != id:
            reading.warnings.append(
                f"ids are text, so {shown(id)} and {shown(twin)} are two vertices"
            )
            break


def _doubt_first_row(reading: Reading, layout: Layout) -> None:
    """Nothing showed it to be a header. The less it looks like an edge, the louder this is said."""
    line, first = layout.head.rows[0]
    below = layout.first_ids[2:]
    is_apart = len(set(below)) < len(below) and not set(first) & set(below)
    if may_be_pandas_header(first) and not layout.head.titles:
        doubt = f"if line {line} is pandas' header, pass --columns 0,1"
        # So many lists begin with the edge 0 1, and so few of pandas' have spaces.
        is_odd = layout.delimiter is not None or len(first) > 2 or is_apart
    elif not layout.is_numeric:
        doubt = f"if line {line} is one, give its names to --columns"
        if layout.columns.relation != EDGE:
            doubt += ", as in {}=NAME,{}=NAME".format(*layout.columns.relation)
        is_odd = is_apart
    else:
        return
    if is_odd and (layout.columns.relation != EDGE or not reading.options.columns):
        reading.warnings.append(f"found no header: {doubt}")
    else:
        reading.details.append(f"no header ({doubt})")


def _loosely(id: str) -> str:
    """What is left of an id without the differences that typing and spreadsheets make."""
    id = " ".join(unicodedata.normalize("NFKC", id).casefold().split()).rstrip(".")
    if not id.isdecimal() and is_number(number := id.replace(",", "")):
        return f"{float(number):.15g}"
    return id


def _closing_warnings(reading: Reading, layout: Layout) -> Iterator[str]:
    """What only the end of the file can show."""
    found = reading.edge_count
    if layout.comments:
        where = f"the first on line {layout.first_comment}"
        remedy = "" if layout.is_numeric else " (in CSV with a header, #tag is an id)"
        yield f"comments among the rows: skipped {layout.comments:,}, {where}{remedy}"
    counts = next(filter(None, map(_SNAP_COUNTS.match, reading.text.sample[:20])), None)
    if counts and found < int(counts[1]):
        yield reading.shortfall(found, int(counts[1]), "edges")
