"""Groups of vertices that must all differ in color, spelled out as their pairs."""

from collections.abc import Iterable, Iterator

from pipeline.files.reading import Batch, Reading, Update, shown

# A group of this size is two million edges.
MAX_MEMBERS = 2_000
_UPDATES_A_BATCH = 10_000

Membership = tuple[int, str, str]
"""A line's number, a group and a vertex."""


def joined(
    reading: Reading, groups: dict[str, dict[str, None]], memberships: Iterable[Membership]
) -> Iterator[Batch]:
    """Each vertex, with an edge to each earlier member of its group. `groups` keeps the members."""
    updates: list[Update] = []
    for line, group, vertex in memberships:
        members = groups.setdefault(group, {})
        if vertex in members:
            continue
        if len(members) == MAX_MEMBERS:
            raise reading.error(
                line,
                f"the group {shown(group)} has over {MAX_MEMBERS:,} members: that is too many to "
                "spell out as pairs, and each would need a color of its own",
            )
        pairs = reading.edges(list(members), [vertex] * len(members)).updates
        updates += pairs or [("add_vertex", vertex)]
        members[vertex] = None
        if len(updates) >= _UPDATES_A_BATCH:
            yield Batch(updates)
            updates = []
    yield Batch(updates)
