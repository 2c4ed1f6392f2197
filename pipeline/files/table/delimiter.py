"""Which character separates a table's fields."""

import re
from collections import Counter
from itertools import islice

from pipeline.files.rows import content, split_line
from pipeline.files.table import advice, names
from pipeline.files.text import Text
from pipeline.files.times import is_number

DELIMITERS = {"tsv": "\t", "semicolons": ";", "csv": ",", "pipes": "|", "edges": None}
COMMENTS = ("#", "%", "//", "```")
EXCEL_HINT = re.compile(r'"?sep=(.)"?')
# networkx ends each line with the edge's attributes.
ATTRIBUTES = re.compile(r"\S++\s++\S++\s++\{.*\}")

_SAMPLE_ROWS = 200
_MAX_FIELDS = 10_000


def table_format(text: Text, wanted: str | None) -> str:
    """The name of the table's format. People call any of them CSV, so `csv` only breaks ties."""
    if wanted not in (None, "csv"):
        return str(wanted)
    hint = EXCEL_HINT.fullmatch(text.sample[0])
    for name, delimiter in DELIMITERS.items():
        if hint and hint[1] == delimiter:
            return name
    numbers = [number for number, _ in islice(content(text.sample, COMMENTS), _SAMPLE_ROWS)]
    lines = [re.sub(r" #\s.*", "", text.sample[number - 1]) for number in numbers]
    tables = {
        name: [_split(line, delimiter) for line in lines] for name, delimiter in DELIMITERS.items()
    }
    for number, *splits in zip(numbers, *tables.values(), strict=True):
        if max(map(len, splits)) > _MAX_FIELDS:
            message = f"over {_MAX_FIELDS:,} fields: pass {advice.LISTS}, or --format matrix"
            raise text.error(number, message)
    words = tables.pop("edges")
    scores = {name: _regular_rows(rows) for name, rows in tables.items()}
    for name, rows in tables.items():
        if scores[name] and any(names.named_ends(list(map(names.plain, r))) for r in rows[:20]):
            return name if name != "tsv" or not _is_just_spacing(rows, words) else "edges"
    top = words[0] if words else []
    is_header = len(top) <= 3 and names.named_ends(list(map(names.plain, top)))
    if is_header and not wanted and all(len(rows[0]) == 1 for rows in tables.values()):
        return "edges"
    # The delimiter is in most rows, or at least in all those below a title.
    best = max(scores.values())
    likely = [name for name, score in scores.items() if score == best > 0]
    likely = [name for name in likely if _is_in_most(tables[name])]
    if not likely or (not wanted and all(map(ATTRIBUTES.fullmatch, lines))):
        return wanted or "edges"
    if likely[0] == "tsv":
        return "edges" if _is_just_spacing(tables["tsv"], words) else "tsv"
    if wanted in likely:
        return "csv"
    if likely == ["csv"] and all(map(_has_decimal_comma, words)):
        if all(map(is_number, words[0])):
            return "edges"
        likely.append("edges")
    # A comma in a number or before a space is text, and so are pipes beside another delimiter.
    if likely[:2] == ["semicolons", "csv"] and not re.search(
        r",(?! )(?!(?<=\d,)\d)", "".join(lines)
    ):
        likely.remove("csv")
    if likely[1:] and likely[1] != "pipes":
        flags = " or ".join(f"--format {name}" for name in likely)
        raise text.error(numbers[0], f"the fields split in more than one way: pass {flags}")
    return likely[0]


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter and delimiter not in re.sub(r'(?<!\S)"[^"]*"(?!\S)', "", line):
        return [line]
    return split_line(line, delimiter)


def _regular_rows(rows: list[list[str]]) -> int:
    """How many rows have the commonest number of fields, of two or more."""
    return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)


def _is_in_most(rows: list[list[str]]) -> bool:
    return 2 * sum(len(row) > 1 for row in rows) >= len(rows)


def _has_decimal_comma(words: list[str]) -> bool:
    return len(words) > 2 and "," not in words[0] + words[1] and all(map(is_number, words[2:]))


def _is_just_spacing(tabbed: list[list[str]], words: list[list[str]]) -> bool:
    """Whether tabs and spaces are used alike, as in `1 2<tab>5` or in aligned columns."""
    if all(row[1:] and all(map(is_number, row)) for row in words):
        return any(" " in "".join(row[:2]) or not all(row[:2]) or not row[1:] for row in tabbed)
    return len(set(map(len, words))) == 1 and len(set(map(len, tabbed))) > 1
