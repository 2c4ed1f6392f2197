"""The README's table of figures, each of which is a cell of a table in the docs."""

import re
from collections.abc import Mapping

# A figure is written as {table; row; column}, by the names that the docs show.
_FIGURE = re.compile(r"\{(.+?); (.+?); (.+?)\}")
_ROWS = [
    (
        "single-edge records a second",
        "{throughput; dyncolor; updates a second}",
        "Kafka Streams {throughput; Kafka Streams; updates a second}; "
        "Quix Streams {throughput; Quix Streams; updates a second}",
    ),
    (
        "p99 latency from publish to committed change",
        "{latency; dyncolor; p99, ms} ms",
        "Kafka Streams {latency; Kafka Streams; p99, ms} ms; "
        "a bare loop with no coloring {latency; bare loop; p99, ms} ms",
    ),
    (
        "pause in the output after a SIGKILL, with ten million edges and a standby",
        "{takeover; SIGKILL, s; dyncolor} s",
        "Kafka Streams {takeover; SIGKILL, s; Kafka Streams} s",
    ),
    (
        "memory at ten million edges",
        "{library-size; bytes an edge; measured} bytes an edge",
        "networkx {library-size; bytes an edge in networkx; measured}",
    ),
    (
        "[colors used](docs/fewer-colors.md), relative to coloring from scratch, on graphs that "
        "were not used for tuning",
        "{budgets; 256; 5 graphs not tuned on} with `budget=256`, "
        "{compact; over DSatur, on the 5 graphs not tuned on; after `compact`} after `compact`",
        "{budgets; 0; 5 graphs not tuned on} with at most one recoloring an update",
    ),
]

HEADER = ("what", "dyncolor", "for comparison")
SOURCES = {figure[1] for row in _ROWS for cell in row for figure in _FIGURE.finditer(cell)}


def headline_rows(tables: Mapping[str, str]) -> list[list[str]]:
    """Fill in the figures. `tables` has the Markdown of the docs' tables by name."""

    def fill(figure: re.Match[str]) -> str:
        return _first_number(tables[figure[1]], figure[2], figure[3])

    return [[_FIGURE.sub(fill, cell) for cell in row] for row in _ROWS]


def _first_number(table: str, row: str, column: str) -> str:
    """A cell begins with its main figure, and may go on with the spread."""
    lines = [line.split("|")[1:-1] for line in table.splitlines() if line.startswith("|")]
    header, *body = [[cell.strip(" *") for cell in line] for line in lines]
    return {cells[0]: cells for cells in body}[row][header.index(column)].split()[0]
