"""Lines that each hold any number of ids, for adjacency lists and groups."""

import re
from collections.abc import Iterator

from pipeline.files.reading import Reading, shown
from pipeline.files.rows import Row, content, row_blocks
from pipeline.files.table import advice, names
from pipeline.files.table.cells import is_piece, without_decimals
from pipeline.files.table.delimiter import EXCEL_HINT

# `a: b, c` and `a -> b c` set the first id apart.
_LEAD = re.compile(r"(.+?)(?::|\s+(?:--?>|=>|--|:))(?:\s+(.*))?")
_ARROWS = ("->", "-->", "=>", "--", ":")


def id_lines(reading: Reading, has_comments: bool = True) -> Iterator[list[Row]]:
    """The rest of the text in blocks. `#c` begins no comment if another line has it as an id."""
    text = reading.text
    sample = [line for _, line in content(text.sample, ("#", "sep=")) if not line.startswith("```")]
    unquoted = re.sub(r'"[^"]*"', "", "".join(sample))
    delimiter = next((mark for mark in "\t;,|" if mark in unquoted), None)
    has_leads = bool(sample) and all(map(_LEAD.fullmatch, sample[:50]))
    tags: set[str] = set()
    doubtful: list[Row] = []
    is_first = True
    for block in row_blocks(text, delimiter):
        rows = []
        for line, fields in block:
            ids = _ids(reading, fields, has_leads, delimiter)
            if not ids or ids[0].startswith("```") or EXCEL_HINT.match(ids[0] + (delimiter or "")):
                continue
            if has_comments and ids[0].startswith("#"):
                doubtful += [(line, ids)] * bool(ids[0].strip("#"))
            elif is_first and _is_header(ids, sample[1:]):
                reading.warnings.append(f"skipped line {line}, a heading: {shown(' '.join(ids))}")
            else:
                if is_first or line <= len(text.sample):
                    _check_are_whole(reading, line, ids)
                tags.update(id for id in ids if id[0] == "#")
                rows.append((line, ids))
                is_first = False
        yield rows
    while found := [row for row in doubtful if row[1][0] in tags]:
        doubtful = [row for row in doubtful if row[1][0] not in tags]
        tags.update(id for _, ids in found for id in ids)
        yield found
    if doubtful and tags:
        reading.warnings.append(
            f"skipped line {doubtful[0][0]} as a comment, though other ids begin with #: "
            "if it is none, list the edges in a CSV file with a header"
        )


def _ids(reading: Reading, fields: list[str], has_lead: bool, delimiter: str | None) -> list[str]:
    if not (ids := list(filter(None, fields))):
        return ids
    if has_lead and delimiter and (lead := _LEAD.fullmatch(ids[0])):
        ids[:1] = filter(None, lead.groups())
    else:
        ids[0] = ids[0].removesuffix(":") or ids[0]
    if has_lead and ids[1:] and ids[1] in _ARROWS:
        del ids[1]
    if not delimiter and "#" in ids[1:]:
        del ids[ids.index("#", 1) :]
    # pandas pads short rows, which turns the numbers of their columns into floats.
    if delimiter and ids[0].isdecimal():
        ids = list(map(without_decimals, ids))
    return reading.composed(ids)


def _is_header(ids: list[str], below: list[str]) -> bool:
    plain = [names.plain(id).rstrip("0123456789") for id in ids]
    is_named = names.named_ends(plain) or (
        all(map(names.is_usual, plain)) and not ids[0][-1].isdecimal()
    )
    return len(ids) > 1 and bool(is_named) and not any(id in line for line in below for id in ids)


def _check_are_whole(reading: Reading, line: int, ids: list[str]) -> None:
    pieces = list(filter(is_piece, ids))
    if pieces[1:] and pieces[0][0] in "([{":
        message = f"{shown(pieces[0])} is a piece of a tuple or a list: {advice.PLAIN_ROWS}"
        raise reading.error(line, message)
