"""Times as files spell them, to seconds. A date without a zone is in UTC."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from datetime import UTC, datetime

from pipeline.files.reading import Reading, shown

UNITS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "minutes": 60, "hours": 3600, "days": 86_400}
_ORDERS = ("dmy", "mdy")
SPELLINGS = (*UNITS, *_ORDERS)
NAMES = re.compile(
    r"t|ts|when|epoch|sent|created(at|utc)?|start|(unix|start|event|created?)?"
    r"(time|timestamp|date|datetime)(s|ms|utc|seconds|minutes|hours|days)?"
)
"""Names of time columns and attributes, in lower case and without punctuation."""

_NUMBER = re.compile(r"[-+]?(\d++[.,]?\d*+|\.\d+)([eE][-+]?\d+)?")
# One group of three may be decimals. Two groups, or a group before decimals, are thousands.
_GROUPED = re.compile(r"\d{1,3}([,. '])\d{3}(?=.)(\1\d{3})*((?!\1)[.,]\d+)?")
_DATE = re.compile(
    r"(?!\d+(\.\d+){3}|(\w\w[:-]){5})"  # IP and MAC addresses begin as dates and times do.
    r"(\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.]\d\d?[-/.]\d\d|\d\d?:\d\d|\d{8}T\d"
    r"|\d\d?(\.\d\d)? ?[AaPp][Mm]$"
    r"|(\w+,? )?(\d\d?[ -][A-Za-z]{3,9}[-, ]|[A-Za-z]{3,9}\.? +\d\d?,? )\d)"
)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)")
_COMPACT_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\d{6})?")
_TIME_OF_DAY = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
# Counts from 1970 that fall between 1973 and 2128. No two units overlap.
_UNIX_TIMES = (1e8, 5e9)
# Spreadsheets count days from 1900. These are 1982 to 2064.
_SPREADSHEET_DAYS = (30_000, 60_000)


def is_number(field: str) -> bool:
    return bool(_NUMBER.fullmatch(field))


def are_dates(fields: Sequence[str]) -> bool:
    return bool(fields) and all(map(_DATE.match, fields))


def are_split_dates(days: Sequence[str], clocks: Sequence[str]) -> bool:
    """Whether one column has the dates, and the other their times of day."""
    if not (are_dates(days) and clocks) or any(":" in day for day in days):
        return False
    return all(map(_TIME_OF_DAY.match, clocks))


def is_evident_time(field: str) -> bool:
    """Whether a field is a date, or a Unix time of our era."""
    return bool(_DATE.match(field)) or _unix_unit([_ungrouped(field)]) is not None


class Clock:
    """Reads one file's times. The first ones that it gets decide how all of them are spelled."""

    def __init__(self, reading: Reading, spelling: str | None = None, name: str = "") -> None:
        self._reading = reading
        self._spelling = spelling
        self._name_words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
        self._convert: Callable[[str], float] | None = None

    def seconds(self, lines: Sequence[int], fields: Sequence[str]) -> list[float]:
        if not fields:
            return []
        if not all(map(str.isdecimal, fields)):
            fields = list(map(_ungrouped, fields))
        self._convert = self._convert or self._choose(lines[0], fields)
        times = []
        for line, field in zip(lines, fields, strict=True):
            try:
                times.append(self._convert(field))
            except (ValueError, OverflowError):
                raise self._reading.error(line, f"{shown(field)} is not a time") from None
        return times

    def _choose(self, line: int, fields: Sequence[str]) -> Callable[[str], float]:
        spelling = self._spelling or next(filter(UNITS.__contains__, self._name_words), None)
        if _TIME_OF_DAY.fullmatch(fields[0]):
            self._reading.details.append("times are within one day")
            return _clock_seconds
        compact = spelling not in UNITS and all(map(_COMPACT_DATE.fullmatch, fields))
        if compact or not is_number(fields[0]):
            order = spelling if spelling in _ORDERS else self._date_order(line, fields)
            self._reading.details.append(f"times are dates{f' ({order})' if order else ''}")
            return functools.lru_cache(4096)(functools.partial(_date_seconds, order))
        numbers = list(filter(is_number, fields))
        unit = spelling if spelling in UNITS else self._unit(line, numbers)
        self._reading.details.append(f"times in {'seconds' if unit == 's' else unit}")
        return functools.partial(_number_seconds, unit)

    def _unit(self, line: int, numbers: Sequence[str]) -> str:
        if _all_within(numbers, _SPREADSHEET_DAYS) and self._name_words:
            if "date" in "".join(self._name_words):
                return "days"
            raise self._ambiguous(line, numbers[0], "seconds or a spreadsheet's days", "s", "days")
        return _unix_unit(numbers) or "s"

    def _date_order(self, line: int, fields: Sequence[str]) -> str | None:
        dates = [date for field in fields if (date := _YEAR_LAST.match(field))]
        if not dates:
            return None
        if any(int(date[1]) > 12 or date[2] == "." for date in dates):
            return "dmy"
        if any(int(date[3]) > 12 for date in dates):
            return "mdy"
        raise self._ambiguous(line, dates[0][0], "day first or month first", "dmy", "mdy")

    def _ambiguous(self, line: int, field: str, doubt: str, one: str, other: str) -> Exception:
        return self._reading.error(
            line,
            f"the time {shown(field)} may be {doubt}: put :{one} or :{other} after the time "
            f"column in --columns, as in --columns u,v,time:{one}",
        )


def _ungrouped(field: str) -> str:
    """The field with plain digits and spaces, and a number without its thousands separators."""
    field = unicodedata.normalize("NFKC", field)
    grouped = _GROUPED.fullmatch(field)
    return field.replace(grouped[1], "") if grouped else field


def _unix_unit(fields: Sequence[str]) -> str | None:
    """The unit in which all these numbers are Unix times of our era, if there is one."""
    if fields and all(map(is_number, fields)):
        for unit in ("s", "ms", "us", "ns"):
            if _all_within(fields, _UNIX_TIMES, UNITS[unit]):
                return unit
    return None


def _all_within(numbers: Sequence[str], bounds: tuple[float, float], scale: float = 1) -> bool:
    low, high = bounds
    return all(low <= float(number.replace(",", ".")) * scale < high for number in numbers)


def _number_seconds(unit: str, field: str) -> float:
    # 1,5 has a decimal comma, but 1,500 may as well have a thousands comma.
    if "," in field and not re.fullmatch(r"-?\d{1,3},\d{3}", field):
        field = field.replace(",", ".")
    number = float(field)
    if not math.isfinite(number):
        raise ValueError(field)
    if unit == "days":
        return round(number * UNITS[unit], 3)
    return number * UNITS[unit]


def _clock_seconds(field: str) -> float:
    if not (clock := _TIME_OF_DAY.fullmatch(field)):
        raise ValueError(field)
    return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)


def _date_seconds(order: str | None, field: str) -> float:
    if _COMPACT_DATE.fullmatch(field):
        field = f"{field[:8]}T{field[8:] or '00'}"
    if date := _YEAR_LAST.match(field):
        if order is None:
            raise ValueError(field)
        day, month = (date[1], date[3]) if order == "dmy" else (date[3], date[1])
        year = date[4] if len(date[4]) == 4 else datetime.strptime(date[4], "%y").year
        field = f"{year}-{month:0>2}-{day:0>2}{date[5]}"
    try:
        moment = datetime.fromisoformat(field)
    except ValueError:
        moment = _parse_loosely(field)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _parse_loosely(field: str) -> datetime:
    from dateutil import parser

    # The parser fills gaps from a default, so a whole date is one that two defaults agree on.
    one, other = (
        parser.parse(field, default=default, tzinfos=_zone_offset)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 3))
    )
    if one != other or re.match(r"\d{4}\D(1[3-9]|[23]\d)\D", field):
        raise ValueError(field)
    return one


def _zone_offset(name: str | None, offset: int | None) -> int:
    if name and offset is None:  # CST and IST each name several zones.
        raise ValueError(name)
    return offset or 0
