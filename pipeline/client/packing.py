"""Events and updates as the bytes of records. No Kafka in here."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import msgspec

from pipeline.records.events import Id

Update = Sequence[Any]
"""`("insert", u, v)`, `("delete", u, v)`, `("add_vertex", v)` and so on."""

# The hook lets integers of other types, such as NumPy's, through.
encode = msgspec.json.Encoder(enc_hook=operator.index).encode


class _Addressed(msgspec.Struct):
    graph: Id | None = None


_decode_address = msgspec.json.Decoder(_Addressed).decode


def graph_id(graph: Id) -> str:
    """A graph's id as keys and output spell it."""
    if isinstance(graph, str):
        return graph
    if isinstance(graph, bool) or not hasattr(graph, "__index__"):
        raise TypeError(f"a graph id is a string or an integer, not {graph!r}")
    return str(operator.index(graph))


def graph_named_in(record: bytes) -> Id | None:
    """The `graph` of an encoded event, unless it has none or is too broken to say."""
    try:
        return _decode_address(record).graph
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def pack_updates(
    graph: str, updates: Iterable[Update], max_updates: int, max_bytes: int
) -> Iterator[tuple[bytes, int]]:
    """Yield `updates` records in order, each with the number of updates in it.

    Only an update that is over `max_bytes` by itself gives a record that is. If `updates` raises,
    what it gave before is yielded first.
    """
    remaining = iter(updates)
    while True:
        batch: list[Update] = []
        try:
            batch.extend(islice(remaining, max_updates))
        except Exception:
            yield from _records(graph, batch, max_bytes)
            raise
        yield from _records(graph, batch, max_bytes)
        if len(batch) < max_updates:
            return


def _records(graph: str, batch: list[Update], max_bytes: int) -> Iterator[tuple[bytes, int]]:
    if not batch:
        return
    record = encode({"graph": graph, "updates": batch})
    if len(record) <= max_bytes or len(batch) == 1:
        yield record, len(batch)
        return
    step = max(1, len(batch) // (len(record) // max_bytes + 1))
    for start in range(0, len(batch), step):
        yield from _records(graph, batch[start : start + step], max_bytes)
