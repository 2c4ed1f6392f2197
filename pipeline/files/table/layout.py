"""A table's layout as its first rows show it, and the rules for rows that depart from it."""

import re

from pipeline.files.reading import Reading, shown
from pipeline.files.table import advice, names
from pipeline.files.table.cells import columns_of
from pipeline.files.table.columns import asked_items, choose_columns
from pipeline.files.table.counts import without_counts
from pipeline.files.table.delimiter import COMMENTS, DELIMITERS
from pipeline.files.table.header import find_head, is_comment, without_comment
from pipeline.files.times import is_evident_time, is_number

_TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)


class Layout:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self._is_told = bool(reading.options.columns)
        self.delimiter = DELIMITERS[str(reading.options.format)]
        asked = [names.plain(item.name) for item in asked_items(reading.options.columns)]
        self.head = without_counts(reading, find_head(reading.text.sample, self.delimiter, asked))
        self.table = columns_of(self.head.header, self.head.rows)
        self.columns = choose_columns(reading, self.head, self.table)
        self.filled = [end for end in self.columns[:2] if end != self.columns.lists]
        """The columns that can have no gap."""
        self._needed = 1 + max(place for place in self.columns[:5] if place is not None)
        self._first_row = next((row for _, row in self.head.rows), [])
        self.width = max(len(self.head.header or self._first_row), self._needed)
        ids = (row[end] for _, row in self.head.rows for end in self.columns[:2] if row[end:])
        self.first_ids = [id for id in ids if id and not _TOTAL.fullmatch(id)]
        present = [id for id in self.first_ids if not _is_missing(id, among_numbers=True)]
        self.is_numeric = bool(present) and all(map(is_number, present))
        header = self.head.header
        # Files that were joined repeat their header, but pandas' 0,1 may be an edge too.
        self._repeatable_header = header if header and not is_number(header[-1]) else None
        self.comments = 0
        """How many comments were skipped that are below the first row, or look like a row."""
        self.first_comment = 0

    def name(self, column: int) -> str:
        header = self.head.header or []
        return header[column] if column < len(header) else ""

    def marks(self) -> list[str]:
        """Text that gives away a row which may not be an edge."""
        marks = list(COMMENTS)
        if self.delimiter is None:
            marks.append("{")
        if self.is_numeric:
            marks += ["ota", "OTA", "um", "UM"]  # total and sum
            marks += names.MISSING
        if self._repeatable_header:
            marks.append(max(self._repeatable_header, key=len))
        return marks

    def fit(self, line: int, fields: list[str]) -> list[str] | None:
        """The row at the table's width, or None if it is no edge."""
        if self._is_comment(fields):
            is_row = len(fields) == self.width and fields[0].strip("#%/`") and not self.is_numeric
            if (self.head.rows and line > self.head.rows[0][0]) or (
                is_row and not self.head.header
            ):
                self.comments += 1
                self.first_comment = self.first_comment or line
            return None
        words, fields = fields, without_comment(fields, self.delimiter)
        if fields == self._repeatable_header:
            return None
        if 2 < len(fields) < len(words) and words[len(fields)][0] == "{" and not self._is_told:
            found = shown(" ".join(fields))
            message = f"networkx writes two ids before the braces, not {found}: {advice.SPACES}"
            raise self._reading.error(line, message)
        row = (fields + [""] * self.width)[: self.width]
        has_ends = all(row[end] for end in self.filled)
        if (self.is_numeric or not has_ends) and _TOTAL.fullmatch(next(filter(None, fields), "")):
            self._reading.warnings.append(f"skipped line {line}, a row of totals")
            return None
        if not has_ends or len(fields) < self._needed - (self.columns.lists == self._needed - 1):
            found = shown((self.delimiter or " ").join(fields))
            raise self._reading.error(line, f"{found} is not a whole edge{self._remedy(fields)}")
        for id in (row[self.columns.u], row[self.columns.v]):
            if _is_missing(id, self.is_numeric):
                raise self._reading.error(line, f"{shown(id)} is a missing value, not a vertex")
        if len(fields) != self.width and not self._may_differ_in_width(fields):
            raise self._reading.error(
                line,
                f"{len(fields)} fields, where the table has {self.width}: unless the row is broken "
                f"({advice.SPACES}), {advice.READINGS}",
            )
        return row

    def _remedy(self, fields: list[str]) -> str:
        if self.head.header:
            return ": to have a vertex with no edge, give it as both ends"
        if len(fields) > 1 and not fields[0]:
            return ""
        is_count = fields == self._first_row and fields[0].isdecimal()
        return f": {'if it is a count, begin it with #, or else ' * is_count}pass {advice.LISTS}"

    def _is_comment(self, fields: list[str]) -> bool:
        if not is_comment(fields[0]):
            return False
        # CSV has no comments, so under its header #tag is a vertex in a row of the right width.
        is_row = (
            self.delimiter and self.head.header and self.head.skip and len(fields) == self.width
        )
        return not is_row or self.is_numeric or bool(re.match(r"[#%/]+(\s|$)", fields[0]))

    def _may_differ_in_width(self, fields: list[str]) -> bool:
        if self._is_told:
            return True
        if len(fields) < self.width and self._reading.text.ends_mid_line:
            return False
        longer = max(fields, self._first_row, key=len)
        extra = list(filter(None, longer[min(len(fields), self.width) :]))
        if self.head.header:
            return len(fields) < self.width or not any(fields[self.width :])
        # A number after two names is a weight, but after two numbers it may be a neighbor.
        are_weights = all(map(is_number, filter(None, longer[2:]))) and not any(
            map(is_number, fields[:2])
        )
        return are_weights or all(map(is_evident_time, extra))


def _is_missing(id: str, among_numbers: bool) -> bool:
    """Among names, NA may be Namibia and Nan a person."""
    word = re.sub(r"^[+-]|(?i:inity)$", "", id) if among_numbers else ""
    return word in names.MISSING or bool(names.SPREADSHEET_ERROR.fullmatch(id))
