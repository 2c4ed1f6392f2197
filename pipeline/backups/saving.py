"""Copies the homes' logs into a file, up to a *cut*: a place in each log, all of which agree.

Homes commit on their own, and forward records to one another. At a cut, no home has applied a
record that its sender has yet to forward. The records that were forwarded and not yet applied go
into the file too. So the graphs and those records are exactly the input before the cut's offsets.
"""

import time
from collections import deque
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from aiokafka import errors

from pipeline.backups.deployment import Deployment
from pipeline.backups.file import (
    Forwarded,
    GraphsBlock,
    MetadataBlock,
    SummaryBlock,
    Writer,
    writing,
)
from pipeline.backups.home_log import HomeLog
from pipeline.errors import DataLossError, InputError, PipelineError
from pipeline.kafka.partition import Partition
from pipeline.kafka.wire.fetch import CorruptBatch
from pipeline.state.format import Delta
from pipeline.state.metadata import OF_GRAPHS, OF_TABLES, TRUNCATING
from pipeline.worker.homes import count_homes
from pipeline.worker.known_topics import stored_topics

_FETCH_BYTES = 2**20
_KEYS_A_BLOCK = 20_000
_ADVICE = "no backup was written, so restore the last one"


class Saved(NamedTuple):
    graphs: int
    size: int


async def save(source: Deployment, path: Path, wanted: frozenset[str]) -> Saved:
    """Back up the `wanted` graphs, or all graphs if that set is empty."""
    await source.count_homes()
    with writing(path) as file:

        def copy(dropped: list[str], deltas: list[Delta]) -> None:
            if wanted:
                dropped = [graph_id for graph_id in dropped if graph_id in wanted]
                deltas = [delta for delta in deltas if delta.graph in wanted]
            if dropped or deltas:
                file.add(GraphsBlock(dropped, deltas))
                source.show(f"{file.size / 1e6:,.0f} MB written")

        homes = range(source.homes)
        changes = source.partitions("changes")[: source.homes]
        changes_ends = [(await partition.bounds())[1] for partition in changes]
        logs = [HomeLog(source.partition("state", home), copy) for home in homes]
        for home, log in enumerate(logs):
            await log.catch_up()
            # A state topic that was created anew must not replace the backup that could mend it.
            if log.is_empty and changes_ends[home % len(changes)]:
                await source.check_never_used(home, _ADVICE)
        forwarded = await _cut(source, logs)
        await source.cluster.refresh()
        source.check_not_resized(await count_homes(source.cluster, source.settings.topic("state")))
        for home, log in enumerate(logs):
            log.check_whole(_ADVICE)
            _write_metadata(file, home, log, wanted)
        graph_ids = {graph_id for log in logs for graph_id in log.index.graphs}
        for record in forwarded:
            if not wanted or record.graph in wanted:
                file.add(record)
                graph_ids.add(record.graph)
        if missing := wanted - graph_ids:
            raise InputError(f"prefix {source.settings.prefix} has no graph {min(missing)!r}")
        file.add(_summary(source, logs, not wanted, changes_ends))
    return Saved(len(wanted or graph_ids), file.size)


class _RoutedLog:
    """One partition of the routed topic, read once from `offset` on."""

    def __init__(self, partition: Partition, offset: int) -> None:
        self.partition, self._fetched_to = partition, offset
        self._fetched: deque[tuple[int, Forwarded]] = deque()

    async def take(self, before: int) -> Forwarded | None:
        while not self._fetched and self._fetched_to < before:
            try:
                fetch = await self.partition.fetch(self._fetched_to, _FETCH_BYTES)
            except CorruptBatch as corrupt:
                raise DataLossError(f"{self.partition} is damaged: {corrupt}") from None
            self._fetched.extend((at, Forwarded(*fields)) for at, *fields in fetch.forwarded())
            self._fetched_to = fetch.end
        is_due = self._fetched and self._fetched[0][0] < before
        return self._fetched.popleft()[1] if is_due else None


async def _cut(source: Deployment, logs: list[HomeLog]) -> list[Forwarded]:
    """Read the logs on to a cut. Returns the records that are on their way there."""
    while True:
        with suppress(errors.OffsetOutOfRangeError):  # a lane has trimmed its routed partition
            # The routed topic's starts come first. What is trimmed by then was sent by entries
            # that the logs reach next.
            partitions = source.partitions("routed")[: source.homes]
            inboxes = [_RoutedLog(one, (await one.bounds())[0]) for one in partitions]
            for log in logs:
                await log.catch_up()
            while await _include_senders(source, logs, inboxes):
                pass
            on_their_way = []
            for inbox in inboxes:
                _, end = await inbox.partition.bounds()
                while record := await inbox.take(end):
                    if _is_sent(logs, record):
                        on_their_way.append(record)
            return on_their_way


async def _include_senders(
    source: Deployment, logs: list[HomeLog], inboxes: list[_RoutedLog]
) -> bool:
    """Read each sender's log up to the records that their homes have applied. True if any moved.

    That comes to an end under any load, because an entry depends only on earlier entries.
    """
    has_moved = False
    for log, inbox in zip(logs, inboxes, strict=True):
        while record := await inbox.take(log.index.progress.routed):
            sender = logs[record.partition % len(logs)]
            while not _is_sent(logs, record) and await sender.step():
                source.check_not_resized(sender.index.homes)  # a resize moves the senders
                has_moved = True
        # A truncate forwards its removals over several entries, all under one offset.
        while TRUNCATING in log.index.metadata:
            if not await log.step():
                raise PipelineError("a table's truncate is under way: back up when it is applied")
            has_moved = True
    return has_moved


def _is_sent(logs: list[HomeLog], record: Forwarded) -> bool:
    sender = logs[record.partition % len(logs)].index
    return record.offset < sender.progress.edges.get(record.partition, 0)


def _write_metadata(file: Writer, home: int, log: HomeLog, wanted: frozenset[str]) -> None:
    metadata = (
        (name, value)
        for name, value in log.index.metadata.items()
        if (name.startswith(OF_TABLES) and not wanted)
        or (name.startswith(OF_GRAPHS) and (not wanted or name[1:].decode() in wanted))
    )
    while some := dict(islice(metadata, _KEYS_A_BLOCK)):
        file.add(MetadataBlock(home, some))


def _summary(
    source: Deployment, logs: list[HomeLog], is_whole: bool, changes_ends: list[int]
) -> SummaryBlock:
    topics = {role: source.topic(role) for role in ("edges", "changes")}
    for log in logs:
        if known := stored_topics(log.index):
            if not known["edges"].is_same(topics["edges"]):
                topics["edges"] = known["edges"]  # the offsets are of that topic
            if not ("changes" in known and known["changes"].is_same(source.topic("changes"))):
                topics.pop("changes", None)
    progresses = [log.index.progress for log in logs]
    offsets = {number: at for progress in progresses for number, at in progress.edges.items()}
    watermark = min(progress.watermark for progress in progresses)
    changes_ends = changes_ends[: max(log.index.changes_partitions for log in logs) or None]
    now = time.time_ns() // 1000
    return SummaryBlock(now, source.homes, is_whole, topics, offsets, watermark, changes_ends)
