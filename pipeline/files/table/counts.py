"""A first row such as `8 12` may be an edge, or the numbers of vertices and edges."""

from pipeline.files.reading import Reading, all_whole_numbers
from pipeline.files.rows import content
from pipeline.files.table.delimiter import COMMENTS
from pipeline.files.table.header import Head

_REMEDY = "if it holds counts, begin it with #"


def without_counts(reading: Reading, head: Head) -> Head:
    """The head without a first row that counts the others, and that cannot be one of them."""
    if not (reading.text.is_whole and _may_be_counts(head)) or reading.options.columns:
        return head
    line, first = head.rows[0]
    below = sum(1 for _ in content(reading.text.sample[line:], COMMENTS))
    is_apart = len(first) != len(head.rows[1][1]) or not set(first[:2]) <= _ids_below(head)
    if is_apart and below > 2 and _counts(head, below):
        return Head(None, head.rows[1:], line, [*head.titles, head.rows[0]])
    check_first_row(reading, head, below)
    return head


def check_first_row(reading: Reading, head: Head, below: int) -> None:
    """Refuse, or warn of, a first row that is taken for an edge, with `below` rows under it."""
    if not _may_be_counts(head):
        return
    line, first = head.rows[0]
    counts = _counts(head, below)
    if counts and below > 2 and not reading.options.columns:
        raise reading.error(
            line,
            f"this may count the vertices and the {below:,} edges below it: {_REMEDY}, "
            "and if it is an edge, pass --columns u,v",
        )
    least = _fewest_vertices(head)
    one, other = map(int, first[:2])
    is_stranger = least < min(one, other) <= least + 1
    is_reversed = one == below and other >= least
    if (
        counts
        or (below > 2 and (is_stranger or is_reversed))
        or (below > 4 and first[1:] == [str(below)])
    ):
        reading.warnings.append(f"line {line} was read as an edge: {_REMEDY}")


def _may_be_counts(head: Head) -> bool:
    if head.header or len(head.rows) < 2 or not 2 <= len(head.rows[0][1]) <= 3:
        return False
    return all_whole_numbers(head.rows[0][1])


def _ids_below(head: Head) -> set[str]:
    return {id for _, row in head.rows[1:] for id in row[:2]}


def _fewest_vertices(head: Head) -> int:
    ids = list(_ids_below(head))
    return max(map(int, ids)) if all_whole_numbers(ids) else len(ids)


def _counts(head: Head, below: int) -> bool:
    """Whether the first row is N M, or N N M, where each edge may be listed in both directions."""
    vertices, *others = map(int, head.rows[0][1])
    edges = others[-1] if others[0] == vertices else others[0]
    return below in (edges, 2 * edges) and vertices >= _fewest_vertices(head)
