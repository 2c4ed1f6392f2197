"""What every format's reader works with: the text, the user's options, and what was found."""

import operator
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import compress, repeat
from typing import Any, NamedTuple

from pipeline.errors import InputError
from pipeline.files.rows import column_blocks, content
from pipeline.files.text import Text

Update = tuple[Any, ...]

_VERTICES_PER_BATCH = 10_000
_LONGEST_NUMBER = 18
TOTAL = re.compile(r"((grand |sub)?totals?|sum):?", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d++(\.\d*+|,\d++)?|\.\d+)([eE][-+]?\d+)?")


class ReadOptions(NamedTuple):
    """How to read a file. An option that is None is inferred from the file itself."""

    format: str | None = None
    columns: str | None = None
    encoding: str | None = None
    window: float | None = None
    sheet: str | None = None
    header: bool | None = None
    ids: str | None = None
    """`exact` or `tidy`."""
    plan: str | None = None
    """A file of colors to start from."""


class UpdateBatch(NamedTuple):
    """Updates in the file's order. If times are read, `times` has each update's, in seconds."""

    updates: list[Update]
    times: Sequence[float] | None = None


class Reading:
    """The state of one pass over one file, with the helpers that all formats share."""

    def __init__(self, text: Text, options: ReadOptions, max_vertices: int, timed: bool) -> None:
        self.text = text
        self.options = options
        self.timed = timed
        self.error = text.error
        self.details: list[str] = []
        """What was recognized, in a few words each."""
        self.warnings: list[str] = []
        self.edge_count = self.membership_count = 0
        self.self_loops = 0
        self._max_vertices = max_vertices
        # Each separated pair's gap, modulo and line.
        self._separations: dict[frozenset[str], tuple[int, int, int]] = {}

    def edges(
        self,
        us: Sequence[str],
        vs: Sequence[str],
        times: Sequence[float] | None = None,
        ops: Iterable[str] | None = None,
        weights: Sequence[str] = (),
    ) -> UpdateBatch:
        """An insert for each edge, unless `ops` are given.

        A self-loop or a blank end adds a vertex.
        """
        updates: list[Update] = list(zip(ops or repeat("insert"), us, vs, strict=False))
        self.edge_count += len(updates)
        for row, weight in enumerate(weights):
            # The graph checks the weight, if its algorithm uses weights.
            if weight and updates[row][0] == "insert":
                whole = whole_value(weight)
                updates[row] += (weight if whole is None else whole,)
        is_loop = bytes(map(operator.eq, us, vs))
        position = -1
        while (position := is_loop.find(True, position + 1)) >= 0:
            updates[position] = ("add_vertex", us[position])
            self.self_loops += 1
        if not (all(us) and all(vs)):
            for row in (row for row, u in enumerate(us) if not (u and vs[row])):
                updates[row] = ("add_vertex", us[row] or vs[row])
                self.edge_count -= 1
        return UpdateBatch(updates, times)

    def with_gaps(
        self, edges: UpdateBatch, lines: Sequence[int], gaps: Sequence[str], moduli: Sequence[str]
    ) -> UpdateBatch:
        """The batch with a `separate` before each insert that needs more than different colors.

        A blank gap is 1, and a gap of 0 leaves just the two vertices.
        """
        updates: list[Update] = []
        times = []
        for row, update in enumerate(edges.updates):
            stated = [update]
            if update[0] == "insert":
                gap = self._whole(lines[row], gaps[row] if gaps else "", "gap", 1)
                modulo = self._whole(lines[row], moduli[row] if moduli else "", "modulo", 0)
                if gap == 0:
                    stated = [("add_vertex", end) for end in update[1:3]]
                elif gap > 1 or modulo:
                    gap = self._widest_gap(frozenset(update[1:3]), gap, modulo, lines[row])
                    stated.insert(0, ("separate", *update[1:3], gap, modulo or None))
            elif update[0] == "delete":
                self._separations.pop(frozenset(update[1:3]), None)
            updates += stated
            times += [edges.times[row]] * len(stated) if edges.times else []
        return UpdateBatch(updates, edges.times and times)

    def _widest_gap(self, pair: frozenset[str], gap: int, modulo: int, line: int) -> int:
        """A `separate` replaces the pair's last one, but all rows of a file must hold.

        If times are read, the rows are events, and the later one is meant to replace the earlier.
        """
        if self.timed:
            return gap
        known_gap, known_modulo, first_line = self._separations.get(pair, (gap, modulo, line))
        if modulo != known_modulo:
            cause = f"line {first_line} gives this pair another modulo"
            raise self.error(line, f"{cause}, and a pair can have only one: delete a row")
        self._separations[pair] = max(gap, known_gap), modulo, first_line
        return max(gap, known_gap)

    def _whole(self, line: int, cell: str, role: str, blank: int) -> int:
        if (number := whole_value(cell) if cell else blank) is None:
            raise self.error(line, f"the {role} {shown(cell)} is not a whole number")
        return number

    def memberships(
        self, groups: Sequence[str], vertices: Sequence[str], times: Sequence[float] | None = None
    ) -> UpdateBatch:
        """A join for each membership.

        A blank group adds just the vertex. A blank vertex is skipped.
        """
        self.membership_count += sum(map(all, zip(groups, vertices, strict=True)))
        updates: list[Update] = [
            ("join", vertex, group) if group else ("add_vertex", vertex)
            for group, vertex in zip(groups, vertices, strict=True)
            if vertex
        ]
        return UpdateBatch(updates, times and list(compress(times, vertices)))

    def group_side(self) -> str | None:
        """Which side of a matrix --columns turns into groups: `rows`, `columns` or None."""
        roles = (self.options.columns or "").replace(" ", "").lower()
        sides = {"": None, "group,vertex": "rows", "vertex,group": "columns"}
        if roles not in sides:
            raise InputError("for a matrix, --columns must be group,vertex or vertex,group")
        return sides[roles]

    def composed(self, ids: list[str]) -> list[str]:
        """The ids in Unicode NFC, so that a combining accent matches the accented letter."""
        return [unicodedata.normalize("NFC", id) for id in ids]

    def is_nonzero(self, line: int, cell: str) -> bool:
        if cell != "0" and not is_number(cell) and cell.lower().lstrip("+-") != "inf":
            raise self.error(line, f"{shown(cell)} is not a number")
        return float(cell.replace(",", ".")) != 0

    def vertices(self, ids: Iterable[str]) -> UpdateBatch:
        return UpdateBatch(list(zip(repeat("add_vertex"), ids)))

    def declare(
        self, line: int, count: int, prefix: str = "", first: int = 1
    ) -> Iterator[UpdateBatch]:
        """Add the numbered vertices that a header declares."""
        self.check_vertex_count(line, count)
        for start in range(first, first + count, _VERTICES_PER_BATCH):
            numbers = range(start, min(start + _VERTICES_PER_BATCH, first + count))
            yield self.vertices(f"{prefix}{number}" for number in numbers)

    def check_vertex_count(self, line: int, count: int) -> None:
        if count > (limit := self._max_vertices):
            raise self.error(
                line,
                f"the header declares {count:,} vertices, over the limit of {limit:,}: "
                "if it is right, raise the setting max_vertices",
            )

    def counts(self, line: int, fields: Sequence[str], sizes: range, shape: str) -> list[int]:
        """The whole numbers of a header that should look like `shape`."""
        if len(fields) not in sizes or not all(map(is_whole_number, fields)):
            raise self.error(line, f"expected {shape}, found {shown(' '.join(fields))}")
        return [int(field) for field in fields]

    def numbered(
        self,
        lines: Iterable[int],
        fields: Sequence[str],
        count: int,
        prefix: str = "",
        first: int = 1,
    ) -> list[str]:
        """The ids for these vertex numbers, which must be among the `count` declared ones."""
        last = first + count - 1
        if all_whole_numbers(fields):
            numbers = list(map(int, fields))
            if first <= min(numbers) and max(numbers) <= last:
                return [f"{prefix}{number}" for number in numbers]
        for line, field in zip(lines, fields, strict=False):
            if not (is_whole_number(field) and first <= int(field) <= last):
                message = f"{shown(field)} is not a vertex: the header declares {first} to {last}"
                raise self.error(line, message)
        return []

    def leading_columns(
        self, count: int, comment: str, after: int = 0
    ) -> Iterator[tuple[Sequence[int], list[Sequence[str]]]]:
        """Split lines at white space.

        Yields each block's line numbers and first `count` columns.
        """

        def fit(line: int, fields: list[str]) -> list[str] | None:
            if fields[0].startswith(comment):
                return None
            if len(fields) < count:
                raise self.error(line, f"expected {count} numbers, found {shown(' '.join(fields))}")
            return (fields + [""] * width)[:width]

        _, first = next(content(self.text.sample[after:], comment), (0, ""))
        width = max(count, len(first.split()))
        for lines, columns in column_blocks(self.text, width, fit, comment, after=after):
            yield lines, columns[:count]

    def operations(
        self, lines: Sequence[int], codes: Sequence[str], ops: dict[str, str], usage: str
    ) -> list[str]:
        """The operation for each code."""
        for line, code in zip(lines, codes, strict=True):
            if code.lower() not in ops:
                raise self.error(line, f"{shown(code)} is not {usage}")
        return [ops[code.lower()] for code in codes]

    def cut_short(self, found: int, declared: int, what: str, remedy: str = "") -> InputError:
        message = f"the file ends after {found:,} of the {declared:,} {what} that it declares"
        return self.error(self.text.line - 1, f"{message}{remedy and ': '}{remedy}")

    def no_times(self, reason: str) -> InputError:
        need = "--window" if self.options.window else "the option ttl"
        return InputError(f"{need} needs times, and {self.text.name} shows none: {reason}")


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def is_whole_number(field: str) -> bool:
    return field.isdecimal() and len(field) <= _LONGEST_NUMBER


def whole_value(cell: str) -> int | None:
    """The number in a cell such as `7`, `7.0` or `7e+00`, if it is whole and not negative."""
    if is_whole_number(cell):
        return int(cell)
    # A comma may be a decimal mark or stand between thousands, and so may the point of 7.000.
    is_plain = is_number(cell) and not re.search(r",|\.\d{3}$", cell)
    return int(float(cell)) if is_plain and float(cell) >= 0 and float(cell).is_integer() else None


def all_whole_numbers(fields: Sequence[str]) -> bool:
    return (
        all(map(str.isdecimal, fields)) and 0 < max(map(len, fields), default=0) <= _LONGEST_NUMBER
    )


def counted(count: int, noun: str) -> str:
    plural = "vertices" if noun == "vertex" else f"{noun}s"
    return f"{count:,} {noun if count == 1 else plural}"


def shown(text: str) -> str:
    """A piece of the file for a message: short, quoted, and with no control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a terminal cannot obey them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
