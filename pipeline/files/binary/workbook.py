"""One sheet of an Excel workbook, as TSV whose lines are the sheet's rows."""

import csv
import io
import warnings
from collections.abc import Iterator
from itertools import islice
from typing import IO, Any

from pipeline.errors import InputError

_EDGE_SHEETS = ("edges", "links", "edgelist", "edge list")
_ROWS_A_CHUNK = 1_000


def open_sheet(file: IO[bytes], name: str, wanted: str | None) -> Any:
    """The sheet that is wanted, or the only one with content, or the one that is called Edges."""
    import openpyxl

    # They are about styles and extensions, which are not read.
    warnings.filterwarnings("ignore", module="openpyxl")
    sheets = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets
    for sheet in sheets:
        # Some writers declare a wrong size, which would cut the rows short.
        sheet.reset_dimensions()
    filled = [s for s in sheets if s.sheet_state == "visible" and any(map(any, _rows(s)))]
    if wanted:
        chosen = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
    else:
        chosen = [s for s in filled if s.title.casefold() in _EDGE_SHEETS] or filled or sheets[:1]
    if len(chosen) != 1:
        titles = ", ".join(repr(sheet.title) for sheet in sheets)
        raise InputError(f"{name} has the sheets {titles}: name one with --sheet")
    return chosen[0]


def as_text(sheet: Any) -> Iterator[bytes]:
    rows, width = _rows(sheet), 0
    while some := list(islice(rows, _ROWS_A_CHUNK)):
        width = max(width, *map(len, some))
        writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
        writer.writerows(row + [""] * (width - len(row)) if row else row for row in some)
        yield text.getvalue().encode()


def _rows(sheet: Any) -> Iterator[list[str]]:
    for values in sheet.iter_rows(values_only=True):
        cells = list(map(_text, values))
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        value = int(value)
    return "" if value is None else str(value)
