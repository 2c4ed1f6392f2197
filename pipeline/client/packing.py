"""Encodes events and updates as the bytes of records. Nothing here talks to Kafka."""

import math
import operator
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import chain, islice
from numbers import Real
from typing import Any

import msgspec

from coloring.tables import insert_pages, is_table
from pipeline.errors import InputError
from pipeline.records.events import Id
from pipeline.records.ops import FIELDS
from pipeline.settings import Settings

Update = Sequence[Any]
"""`("insert", u, v)`, `("delete", u, v)`, `("add_vertex", v)` and so on."""

_BINARY = frozenset({bytes, bytearray, memoryview})


def _plain(value: Any) -> str | int:
    """Convert a string or an integer of another type, such as NumPy's, to the built-in type."""
    if isinstance(value, str):
        return str.__str__(value)
    try:
        return operator.index(value)
    except TypeError:
        raise _not_an_id(value) from None


def _not_an_id(value: object) -> TypeError:
    fix = "convert it with str() or int()"
    if isinstance(value, bytes | bytearray | memoryview):
        fix = "decode it first"
    elif isinstance(value, Real) and not isinstance(value, bool):
        fix = "convert it with int(), or a column of pandas with .dropna().astype(int)"
    return TypeError(f"an id is a string or an integer, not {value!r:.80}: {fix}")


def _encodable(value: Any) -> Any:
    """Convert a value that msgspec does not know: an id, or numbers in a range or an array."""
    is_list = isinstance(value, Collection) and not isinstance(value, str | bytes)
    return list(value) if is_list and getattr(value, "ndim", None) != 0 else _plain(value)


_encode = msgspec.json.Encoder(enc_hook=_encodable).encode


def encode(event: Mapping[str, Any]) -> bytes:
    """The event as JSON. Ids of bytes are refused, since msgspec would turn them into base64."""
    ids = [event.get(name) for name in ("graph", "u", "v", "vertex", "group")]
    updates = event.get("updates")
    if isinstance(updates, list | tuple):
        with suppress(TypeError):  # an entry that is not a sequence is left for a worker to refuse
            ids += chain.from_iterable(updates)
    if not _BINARY.isdisjoint(map(type, ids)):
        raise _not_an_id(next(value for value in ids if type(value) in _BINARY))
    if b"null" in (record := _encode(event)):
        _require_finite([updates, *map(event.get, FIELDS)])
    return record


def encode_operation(graph: str, op: str, fields: Mapping[str, Any]) -> bytes:
    for value in fields.values():
        if type(value) is not str and type(value) is not int:
            return encode({"graph": graph, "op": op, **fields})
    return _encode({"graph": graph, "op": op, **fields})


def _require_finite(values: Iterable[Any]) -> None:
    """msgspec writes NaN and infinity as null, which would lift a rule or choose a default."""
    for value in values:
        if type(value) is float and not math.isfinite(value):
            raise ValueError(f"an update cannot hold {value}: give a finite number, or None")
        if isinstance(value, list | tuple | dict):
            _require_finite(value.values() if isinstance(value, dict) else value)


class _Addressed(msgspec.Struct):
    graph: Id | None = None


_decode_address = msgspec.json.Decoder(_Addressed).decode


def graph_id(graph: Id) -> str:
    """A graph's id as a string, which is how keys and output records spell it."""
    if isinstance(graph, bool):
        raise _not_an_id(graph)
    return graph if type(graph) is str else str(_plain(graph))


def vertex_key(vertex: Any) -> Any:
    """A vertex's id as output records spell it. A value that is not an id is left as it is."""
    if hasattr(vertex, "__index__") and not isinstance(vertex, bool):
        return str(operator.index(vertex))
    return vertex


def graph_named_in(record: bytes) -> Id | None:
    """The `graph` of an encoded event, or None if the event has none or cannot be parsed."""
    try:
        return _decode_address(record).graph
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
        return None


def as_updates(updates: Any, u: Any, v: Any) -> Iterable[Update]:
    """An insert for each row of a table of edges, whose two columns `u` and `v` may name.

    Anything that is not a table is assumed to be updates already, and is returned unchanged.
    """
    if is_table(updates) or u is not None or v is not None:
        return chain.from_iterable(insert_pages(updates, u, v))
    return updates


def pack_updates(
    graph: str, updates: Iterable[Update], max_updates: int, max_bytes: int
) -> Iterator[tuple[bytes, int]]:
    """Yield `updates` records in order, each with the number of updates in it.

    A record is over `max_bytes` only if a single update is. If iterating over `updates` raises, the
    updates before the error are yielded first.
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


def pack_whole(
    graph: str, updates: Iterable[Update], fields: Mapping[str, Any], settings: Settings
) -> tuple[bytes, int]:
    """Encode all the updates and the `fields` as one record. Returns it and the updates' number."""
    batch = list(islice(updates, settings.max_updates + 1))
    if len(batch) > settings.max_updates:
        raise _too_large(f"max_updates ({settings.max_updates:,})")
    given = {name: value for name, value in fields.items() if value is not None}
    record = encode({"graph": graph, **given, "updates": batch})
    if len(record) > settings.max_event_bytes:
        raise _too_large(f"max_event_bytes ({settings.max_event_bytes:,})")
    return record, len(batch)


def _too_large(limit: str) -> InputError:
    fix = "send fewer, or raise that setting here and at the workers"
    return InputError(f"the updates must fit one record, but are over {limit}: {fix}")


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
