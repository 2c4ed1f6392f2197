"""Legal inputs and readers that cost a worker as much as they can."""

import json
import random
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any, NamedTuple

Update = tuple[Any, ...]

_MAX_UPDATES = 100_000  # a worker's default
_SETUP_UPDATES = 20_000
_ZSTD_RECORDS = 230  # of 4 MB, in a batch: librdkafka makes none over a gigabyte


class Ordeal(NamedTuple):
    """`setup` is published first, and then `readers` connect and `records` are published."""

    setup: Iterable[bytes] = ()
    records: Iterable[bytes] = ()
    readers: tuple[str, int] | None = None  # a route of the graph, or "" for silence; how many
    zstd_records: int = 0  # in each batch
    fills_memory: bool = False


def hub(scale: int) -> Ordeal:
    star = (("insert", "h", leaf) for leaf in range(20_000 * scale))
    pins = [("pin", "h", 2), ("pin", "h", 1)] * min(15_000 * scale, _MAX_UPDATES // 2)
    return Ordeal(_batches(star), [_record(updates=pins)])


def hopeless_search(scale: int) -> Ordeal:
    edges = [("insert", u, v) for u in range(4) for v in range(u)]
    create = _record(op="create", algorithm="general", options={"max_colors": 3, "budget": 65_536})
    again = _record(updates=edges[:1] * _MAX_UPDATES)
    return Ordeal([create, _record(updates=edges[1:])], [again] * scale)


def bridge(scale: int) -> Ordeal:
    moves = list(islice(_bridge_moves(""), _MAX_UPDATES))
    return Ordeal(_paths(100_000 * scale, ""), [_record(updates=moves)])


def bridge_by_single_records(scale: int) -> Ordeal:
    stem = "customer-account-in-the-ledger-of-"
    moves = islice(_bridge_moves(stem), 128)
    return Ordeal(_paths(450_000 * scale, stem), [_record(op=op, u=u, v=v) for op, u, v in moves])


def zstd(scale: int) -> Ordeal:
    padded = _record(op="insert", u=1, v=2, padding="x" * 4_000_000)
    return Ordeal(records=[padded] * (3 * scale * _ZSTD_RECORDS), zstd_records=_ZSTD_RECORDS)


def long_compact(scale: int) -> Ordeal:
    edges = _random_edges(682 * scale, 30_000 * scale)
    return Ordeal(_batches(edges), [_record(op="compact", budget=1_000_000)])


def many_colors(scale: int) -> Ordeal:
    def each(v: int) -> list[Update]:
        return [("pin", v, v), ("insert", v, v - 1), ("unpin", v)]

    colors = chain.from_iterable(map(each, range(1, 4000 * scale + 1)))
    return Ordeal(_batches(colors), [_record(op="compact", budget=1_000_000)])


def event_streams(scale: int) -> Ordeal:
    records = _batches(_new_edges(_MAX_UPDATES * scale), _MAX_UPDATES)
    return Ordeal([_record(op="create")], records, ("/changes", 256))


def edge_readers(readers: int) -> Ordeal:
    return Ordeal(_batches(_random_edges(400_000, 4_000_000)), readers=("/edges", readers))


def silence(scale: int) -> Ordeal:
    return Ordeal(readers=("", 1100 * scale))


def new_vertices(scale: int) -> Ordeal:
    return Ordeal(records=_batches(_new_edges(5_000_000 * scale)), fills_memory=True)


def _record(**fields: Any) -> bytes:
    return json.dumps(fields, separators=(",", ":")).encode()


def _batches(updates: Iterable[Update], size: int = _SETUP_UPDATES) -> Iterator[bytes]:
    updates = iter(updates)
    while some := list(islice(updates, size)):
        yield _record(updates=some)


def _new_edges(count: int) -> Iterator[Update]:
    return (("insert", 2 * n, 2 * n + 1) for n in range(count))


def _random_edges(vertices: int, edges: int) -> Iterator[Update]:
    draw = random.Random(1).random
    for _ in range(edges):
        u = int(draw() * vertices)
        yield "insert", u, (u + 1 + int(draw() * (vertices - 1))) % vertices


def _paths(length: int, stem: str) -> Iterator[bytes]:
    yield _record(op="create", algorithm="bipartite")
    for side in (f"{stem}a", f"{stem}b"):
        yield from _batches(("insert", f"{side}{n}", f"{side}{n + 1}") for n in range(length - 1))


def _bridge_moves(stem: str) -> Iterator[Update]:
    """Each new place makes one path swap its colors."""
    while True:
        for end in (f"{stem}b0", f"{stem}b1"):
            yield from ((op, f"{stem}a0", end) for op in ("insert", "delete"))


# Each with its scales. A graph is ten times as large only where that fits in a gigabyte.
ORDEALS = {
    "a hub, pinned back and forth": (hub, (1, 10)),
    "a hopeless search, repeated": (hopeless_search, (1, 10)),
    "a bridge, moved in one record": (bridge, (1, 5)),
    "a bridge, moved by single records": (bridge_by_single_records, (1,)),
    "zstd batches": (zstd, (1, 10)),
    "a long compact": (long_compact, (1, 10)),
    "compact of many colors": (many_colors, (1, 10)),
    "event streams": (event_streams, (1, 10)),
    "readers of /edges": (edge_readers, (1, 8)),
    "silent connections": (silence, (1, 10)),
    "ever more vertices": (new_vertices, (1,)),
}
