"""What every format's reader works with: the text, the user's wishes, and the findings."""

import operator
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import repeat
from typing import Any, NamedTuple

from pipeline.errors import InputError
from pipeline.files.text import Text

Update = tuple[Any, ...]

_VERTICES_A_BATCH = 10_000
_LONGEST_NUMBER = 18


class ReadOptions(NamedTuple):
    """How to read a file. What is None is told from the file itself."""

    format: str | None = None
    columns: str | None = None
    encoding: str | None = None
    window: float | None = None
    sheet: str | None = None


class Batch(NamedTuple):
    """Updates in the file's order. Under a window, those of edges have their times in seconds."""

    updates: list[Update]
    times: Sequence[float] | None = None


class Reading:
    """One reading of one file."""

    def __init__(self, text: Text, options: ReadOptions, max_vertices: int) -> None:
        self.text = text
        self.options = options
        self.timed = options.window is not None
        self.error = text.error
        self.details: list[str] = []
        """What was recognized, in a few words each."""
        self.warnings: list[str] = []
        self.edge_count = self.membership_count = 0
        self.self_loops = 0
        self._max_vertices = max_vertices

    def edges(
        self,
        us: Sequence[str],
        vs: Sequence[str],
        times: Sequence[float] | None = None,
        ops: Iterable[str] | None = None,
        weights: Sequence[str] = (),
    ) -> Batch:
        """Updates for these edges, inserts by default. Of a self-loop only the vertex stays."""
        updates: list[Update] = list(zip(ops or repeat("insert"), us, vs, strict=False))
        self.edge_count += len(updates)
        for row, weight in enumerate(weights):
            if weight and updates[row][0] == "insert":  # the graph judges it, if it has any use
                whole = weight.removesuffix(".0")
                updates[row] += (int(whole) if is_whole_number(whole) else weight,)
        is_loop = bytes(map(operator.eq, us, vs))
        position = -1
        while (position := is_loop.find(True, position + 1)) >= 0:
            updates[position] = ("add_vertex", us[position])
            self.self_loops += 1
        return Batch(updates, times)

    def memberships(self, groups: Sequence[str], vertices: Sequence[str]) -> Batch:
        self.membership_count += len(vertices)
        return Batch(list(zip(repeat("join"), vertices, groups, strict=False)))

    def composed(self, ids: list[str]) -> list[str]:
        """An accent typed as a character of its own gives the same id as the accented letter."""
        if self.text.is_ascii:
            return ids
        return [unicodedata.normalize("NFC", id) for id in ids]

    def vertices(self, ids: Iterable[str]) -> Batch:
        return Batch(list(zip(repeat("add_vertex"), ids)))

    def declare(self, line: int, count: int, prefix: str = "", first: int = 1) -> Iterator[Batch]:
        """The numbered vertices that a header declares."""
        self.check_vertex_count(line, count)
        for start in range(first, first + count, _VERTICES_A_BATCH):
            numbers = range(start, min(start + _VERTICES_A_BATCH, first + count))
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
        self, lines: Iterable[int], fields: list[str], count: int, prefix: str = "", first: int = 1
    ) -> list[str]:
        """The ids of vertex numbers, which must be among the `count` declared ones."""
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

    def cut_short(self, found: int, declared: int, what: str) -> InputError:
        return InputError(f"{self.text.name}, {self.shortfall(found, declared, what)}")

    def shortfall(self, found: int, declared: int, what: str) -> str:
        return (
            f"line {self.text.line - 1}: the file ends after {found:,} of the {declared:,} {what} "
            "that its header declares"
        )

    def no_times(self, reason: str) -> InputError:
        return InputError(f"--window needs times, and {self.text.name} has none: {reason}")


def is_whole_number(field: str) -> bool:
    return field.isdecimal() and len(field) <= _LONGEST_NUMBER


def all_whole_numbers(fields: Sequence[str]) -> bool:
    return (
        all(map(str.isdecimal, fields)) and 0 < max(map(len, fields), default=0) <= _LONGEST_NUMBER
    )


def shown(text: str) -> str:
    """A piece of the file for a message: short, quoted, and with no control characters."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a terminal cannot obey them."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
