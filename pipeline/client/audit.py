"""Checks a worker's coloring against the graph's edges, and against what subscribers were told."""

import time
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import islice
from typing import NamedTuple

from pipeline.client.history import History
from pipeline.errors import BrokerError
from pipeline.kafka.connection import check_broker
from pipeline.records.answers import Edges
from pipeline.records.events import ChangeRecord
from pipeline.settings import Settings

_FAULTS_NAMED = 5


class Finding(NamedTuple):
    """What one check covered, and the first few faults that it found."""

    scope: str
    faults: list[str]
    extent: str = "ok"  # or "ok in part", or "skipped"

    @property
    def verdict(self) -> str:
        return "FAILED" if self.faults else self.extent


def check_edges(state: Edges) -> Finding:
    used = len(set(state.colors.values()))
    scope = f"vertices {len(state.colors):,}, edges {len(state.edges):,}, colors {used:,}"
    return Finding(scope, list(islice(_improper(state), _FAULTS_NAMED)))


def check_changes(settings: Settings, state: Edges) -> Finding:
    if state.options.get("emit_changes") is False:
        return Finding("the graph has emit_changes off", [], "skipped")
    check_broker(settings)
    with closing(History(settings, state.graph, state.position.partition)) as history:
        history.seek(history.oldest())
        has_expired = history.offset > 0
        return compare(
            state, _records_before(settings, history, state.position.offset), has_expired
        )


def compare(state: Edges, records: Iterable[ChangeRecord], has_expired: bool) -> Finding:
    """Replay the records. If older ones have expired, only the vertices they name are known."""
    told: dict[str, int | None] = {}
    seq: int | None = None if has_expired else 0
    is_whole, count, faults = not has_expired, 0, []
    for record in records:
        if seq is None:
            is_whole = record.seq == 1
        elif record.seq != seq + 1:
            faults.append(f"seq {record.seq} follows seq {seq}")
        seq, count = record.seq, count + 1
        for change in record.changes:
            before = told.get(change.vertex, None if is_whole else change.previous)
            if before != change.previous:
                says = f"seq {seq} says that {change.vertex!r} had color {change.previous}"
                faults.append(f"{says}, but it had {before}")
            told[change.vertex] = change.color
        if record.dropped:
            told, seq, is_whole, count = {}, 0, True, 0
        del faults[_FAULTS_NAMED:]
    if seq not in (None, state.seq):
        faults.append(f"the topic ends at seq {seq}, but the worker is at seq {state.seq}")
    is_whole |= state.seq == 0
    faults += islice(_differences(state, told, is_whole), _FAULTS_NAMED)
    scope = f"records {count:,}"
    if is_whole:
        return Finding(scope, faults)
    known = sum(vertex in told for vertex in state.colors)
    scope += f", which name {known:,} of {len(state.colors):,} vertices; older ones have expired"
    return Finding(scope, faults, "ok in part")


def _improper(state: Edges) -> Iterator[str]:
    colors = state.colors
    for u, v in state.edges:
        if u not in colors or v not in colors:
            yield f"the edge between {u!r} and {v!r} has an end with no color"
        elif colors[u] == colors[v]:
            yield f"the neighbors {u!r} and {v!r} both have color {colors[u]}"


def _differences(state: Edges, told: dict[str, int | None], is_whole: bool) -> Iterator[str]:
    for vertex in (told | state.colors) if is_whole else told:
        held, announced = state.colors.get(vertex), told.get(vertex)
        if held != announced:
            yield f"{vertex!r} has color {held} at the worker, but {announced} in the topic"


def _records_before(settings: Settings, history: History, end: int) -> Iterator[ChangeRecord]:
    moved_at = time.monotonic()
    while (offset := history.offset) < end:
        yield from history.read(before=end)
        if history.offset > offset:
            moved_at = time.monotonic()
        elif time.monotonic() - moved_at > 2 * settings.connect_timeout:
            raise BrokerError(
                f"{settings.topic('changes')} stops at offset {offset}, short of the worker's "
                f"{end}: check that the broker and the prefix are the worker's"
            )
