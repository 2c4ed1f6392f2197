"""Reads a file with the product, and replays its updates on plain sets."""

from typing import NamedTuple

from pipeline.files import GraphFile, ReadOptions


class Read(NamedTuple):
    vertices: set
    edges: set
    updates: list
    format: str
    report: str


def read(path, **options):
    with GraphFile(path, ReadOptions(**options)) as file:
        updates = [update for batch in file.batches() for update in batch]
    vertices, edges, groups = set(), set(), {}
    for op, *ids in updates:
        if op == "join":
            vertex, members = ids[0], groups.setdefault(ids[1], set())
            edges |= {frozenset((vertex, other)) for other in members - {vertex}}
            members.add(vertex)
        ids = ids[: 2 if op in ("insert", "delete") else 1]
        if op == "delete":
            edges.discard(frozenset(ids))
            continue
        vertices.update(ids)
        if op == "insert":
            edges.add(frozenset(ids))
    report = "\n".join([file.description(), *file.warnings()])
    return Read(vertices, edges, updates, file.format, report)


def pairs(text):
    """Parse text such as `a-b b-c` into a set of edges."""
    return {frozenset(pair.split("-")) for pair in text.split()}
