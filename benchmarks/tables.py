"""Markdown tables, and how a benchmark puts them into the docs.

A page holds a table between the lines `<!-- table: NAME -->` and `<!-- /table -->`.
"""

import fcntl
import math
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

from benchmarks import headlines
from pipeline.engine.build_info import MODE

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
BUILD = ROOT / "build" / "benchmarks"

MARKED_TABLE = re.compile(r"^<!-- table: (\S+) -->\n(.*?)^<!-- /table -->$", re.M | re.S)
_NUMERIC = re.compile(r"[*+-]*[\d∞]")


def publish_table(name: str, text: str, is_full: bool) -> None:
    """Print a table. After a full run of compiled code, also put it between its markers."""
    print(f"\n### {name}\n\n{text}\n", flush=True)
    if _is_publishable(is_full):
        print(f"wrote {name} into {replace_table(DOCS, name, text)}", file=sys.stderr)
        if name in headlines.SOURCES:
            replace_table(DOCS.parent, "headlines", headline_table())
    else:
        reason = "the code is not compiled" if is_full else "this was not a full run"
        print(f"the docs keep their table {name}, because {reason}", file=sys.stderr)


def headline_table() -> str:
    """The README's figures, as the docs have them now."""
    docs = "".join(page.read_text(encoding="utf-8") for page in DOCS.glob("*.md"))
    rows = headlines.headline_rows(dict(MARKED_TABLE.findall(docs)))
    # Its cells are phrases that begin with a number, so no column is aligned to the right.
    return markdown(headlines.HEADER, rows).replace("--:", "---")


def image_path(name: str, is_full: bool) -> Path:
    """Where to save a plot: in the docs if its table goes there, and otherwise in `build/`."""
    folder = DOCS / "img" if _is_publishable(is_full) else BUILD
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{name}.png"


def replace_table(folder: Path, name: str, text: str) -> Path:
    """Replace the text between the markers of this name, and return the page that has them."""
    with _locked(folder):
        for page in sorted(folder.glob("*.md")):
            old = page.read_text(encoding="utf-8")
            for marked in MARKED_TABLE.finditer(old):
                if marked[1] == name:
                    start, end = marked.span(2)
                    # Renaming a finished copy means that an interrupted run cannot cut the page.
                    copy = page.with_suffix(".tmp")
                    copy.write_text(f"{old[:start]}\n{text}\n\n{old[end:]}", encoding="utf-8")
                    return copy.replace(page)
    raise LookupError(f"no page in {folder} has the marker <!-- table: {name} -->")


def markdown(header: Iterable[object], rows: Iterable[Iterable[object]]) -> str:
    """Lay out a table. A column of numbers is aligned to the right."""
    names, *lines = [[_cell(value) for value in row] for row in (header, *rows)]
    columns = [[line[index] for line in lines if line[index]] for index in range(1, len(names))]
    rule = ["---", *("--:" if any(map(_NUMERIC.match, cells)) else "---" for cells in columns)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (names, rule, *lines))


def number(value: float) -> str:
    """Round to three significant digits, and write a large number without an exponent."""
    if math.isinf(value):
        return "∞"
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def spread(values: Iterable[float]) -> str:
    """Write the median, with the lowest and the highest value if there are several."""
    ordered = sorted(values)
    if len(ordered) < 2:
        return number(ordered[0]) if ordered else ""
    return f"{number(median(ordered))} ({number(ordered[0])} to {number(ordered[-1])})"


def _cell(value: object) -> str:
    if isinstance(value, tuple):
        return " / ".join(map(_cell, value))
    if isinstance(value, float):
        return number(value)
    return f"{value:,}" if isinstance(value, int) else str(value)


def _is_publishable(is_full: bool) -> bool:
    return is_full and MODE == "compiled"


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Two benchmarks may end together, and the second must read what the first has written."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
