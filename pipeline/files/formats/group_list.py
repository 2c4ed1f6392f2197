"""A group's members on each line, as the Toronto exam sets list each student's exams."""

from collections.abc import Iterator

from pipeline.files.formats.id_lines import id_lines
from pipeline.files.reading import Batch, Reading
from pipeline.files.text import Text


def recognizes(text: Text) -> bool:
    """Never by content: the lines may as well be a vertex and its neighbors."""
    return False


def read(reading: Reading) -> Iterator[Batch]:
    for rows in id_lines(reading):
        members = [(f"line {line}", id) for line, ids in rows for id in ids]
        yield reading.memberships([group for group, _ in members], [id for _, id in members])
