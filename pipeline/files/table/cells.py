"""What the first cells of a column show: ids, or something else."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property
from itertools import pairwise, zip_longest

from pipeline.files import times
from pipeline.files.reading import is_whole_number, shown
from pipeline.files.rows import Row
from pipeline.files.table import names

_FLOAT = re.compile(r"-?\d{1,18}[.,]\d{1,30}([eE][-+]?\d\d?)?")
_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~\u2010-\u2015\u2190-\u21ff\u2500-\u257f]+")


class Column:
    """One column of a table's first rows. `cells` has one for each row, and `values` no gaps."""

    def __init__(self, place: int, heading: str, cells: Sequence[str]) -> None:
        self.place = place
        self.heading = heading
        self.name = names.plain(heading)
        self.cells = cells
        self.values = list(filter(None, cells))

    def __str__(self) -> str:
        return shown(self.heading) if self.name else f"column {self.place + 1}"

    @cached_property
    def ids(self) -> set[str]:
        return set(map(without_decimals, self.values))

    @cached_property
    def is_whole(self) -> bool:
        return bool(self.ids) and all(is_whole_number(id.removeprefix("-")) for id in self.ids)

    @cached_property
    def is_numbers(self) -> bool:
        return bool(self.ids) and all(map(times.is_number, self.ids))

    @cached_property
    def is_words(self) -> bool:
        """Whether it is mostly text that could be names."""
        is_text = _most(not times.is_number(value) for value in self.values)
        return is_text and not self.other_content

    @property
    def is_constant(self) -> bool:
        return len(self.ids) == 1 < len(self.values)

    @property
    def is_distinct(self) -> bool:
        return len(self.ids) == len(self.values)

    @property
    def is_ops(self) -> bool:
        return all(value.lower() in names.OPS for value in self.values)

    @property
    def is_punctuation(self) -> bool:
        return _most(map(_PUNCTUATION.fullmatch, self.values))

    @cached_property
    def may_be_times(self) -> bool:
        """By a majority, so that one bad cell is an error at its line and not another column."""
        return _most(map(times.is_evident_time, self.values))

    @cached_property
    def numbers(self) -> list[int]:
        """The values, if they are whole numbers."""
        return list(map(int, map(without_decimals, self.values if self.is_whole else ())))

    @property
    def steps(self) -> set[int]:
        return {b - a for a, b in pairwise(self.numbers)}

    @cached_property
    def other_content(self) -> str | None:
        """What it holds, if that is not what vertices are called."""
        if times.are_dates(self.values):
            return "dates or times"
        if self.is_punctuation:
            return "punctuation"
        if _most(map(is_piece, self.values)):
            return "pieces of a tuple, a list or a statement"
        if self.values and {value.lower() for value in self.values} <= {"true", "false"}:
            return "truth values"
        if _most(_is_fraction(without_decimals(value)) for value in self.values):
            return "fractions"
        return None


Ends = tuple[Column, Column]


def columns_of(header: list[str] | None, rows: list[Row]) -> list[Column]:
    transposed = zip_longest(*(row for _, row in rows), fillvalue="")
    headed = zip_longest(header or (), transposed, fillvalue="")
    return [Column(place, heading, cells) for place, (heading, cells) in enumerate(headed)]


def are_kin(one: Column, other: Column) -> bool:
    """Whether two columns draw on one set of ids. Numbers meet by chance, and names do not."""
    shared = len(one.ids & other.ids)
    if one.is_words and other.is_words:
        return shared > 0 and shared >= 0.1 * min(len(one.ids), len(other.ids))
    return shared >= 0.3 * max(len(one.ids), len(other.ids), 1)


def are_synonyms(one: Column, other: Column) -> bool:
    """Whether each value of one goes with one value of the other, as an id does with its label."""
    return len(set(zip(one.cells, other.cells, strict=False))) == len(one.ids) == len(other.ids)


def are_odd_ids(u: Column, v: Column) -> bool:
    """Sections and versions have ids such as 2.1 and 1.2.10, which recur as measures would not."""
    is_clean = 5 * wasted_rows(u.cells, v.cells) < len(u.cells)
    return u.other_content == v.other_content and bool(u.ids & v.ids) and is_clean


def self_loops(u: Column, v: Column) -> int:
    return sum(map(str.__eq__, u.cells, v.cells))


def wasted_rows(us: Sequence[str], vs: Sequence[str]) -> int:
    """How many rows would be self-loops or repeats, if these were the ends."""
    return len(us) - len({(u, v) for u, v in zip(us, vs, strict=False) if u != v})


def is_piece(cell: str) -> bool:
    """Whether it is what a split leaves of `(0, 1)`, `a: [b, c]` or `a b;`."""
    is_open = sum(map(cell.count, "([{")) != sum(map(cell.count, ")]}"))
    return is_open or cell.endswith((",", ";", ":"))


def without_decimals(cell: str) -> str:
    """`2` for `2.0` and `2.000e+00`. A number that was rounded, such as `1.2E+11`, stays."""
    if not _FLOAT.fullmatch(cell):
        return cell
    number = Decimal(cell.replace(",", "."))
    is_exact = number == int(number) and int(number.as_tuple().exponent) <= 0
    return str(int(number)) if is_exact else cell


def are_floats(u: Column, v: Column) -> bool:
    """Whether an end is all whole numbers written as floats, as pandas and NumPy leave them."""
    are_written_so = (all(map(_FLOAT.fullmatch, end.values)) for end in (u, v))
    return u.is_whole and v.is_whole and any(are_written_so)


def _is_fraction(cell: str) -> bool:
    return times.is_number(cell) and not re.match(r"[-+]?\d+$|0\d", cell)


def _most(verdicts: Iterable[object]) -> bool:
    votes = list(map(bool, verdicts))
    return 2 * sum(votes) > len(votes)
