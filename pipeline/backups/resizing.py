"""Multiplies the homes of a prefix, in one transaction.

The new number is a multiple of the old, so each old home's graphs, input partitions and forwarded
records go only to its *children*: the homes that equal the old home modulo the old number. The old
home is one of its own children.

1. Add partitions to the state and routed topics. That alone changes nothing for the workers.
2. Pause all lanes, and begin each home's log anew with the part of its parent's log that it gets.
3. Move the forwarded records that still wait, so that no later record can overtake them.
4. Commit. Each lane then finds the new number in its log, and the workers share out the homes.
"""

import asyncio
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from aiokafka import TopicPartition, errors

from pipeline.backups.deployment import Deployment
from pipeline.backups.home_log import HomeLog
from pipeline.backups.placement import home_of_metadata
from pipeline.backups.transaction import StateTransaction, pausing_lanes, start_producer
from pipeline.errors import DataLossError, PipelineError, SettingsError
from pipeline.kafka.topics import INTERNAL_ROLES, add_partitions, check_can_forward_all
from pipeline.kafka.waits import backoff_delays
from pipeline.kafka.wire.fetch import CorruptBatch
from pipeline.kafka.wire.partitioner import partition_of
from pipeline.kafka.wire.rerouting import reroute
from pipeline.state.format import Progress
from pipeline.state.log_index import LogIndex
from pipeline.worker import known_topics
from pipeline.worker.known_topics import stored_topics
from pipeline.worker.recovery import readable_position

_FETCH_BYTES = 2**20
_TRIM_SECONDS = 10
_ADVICE = "nothing was resized, so restore a backup or accept the loss first"


class Resize(NamedTuple):
    old_homes: int
    graphs: int


async def resize(old: Deployment, homes: int) -> Resize:
    await start_producer(old)
    await old.count_homes()
    if homes == old.homes:
        return Resize(homes, 0)
    if homes % old.homes:
        raise SettingsError(
            f"prefix {old.settings.prefix} has {old.homes} homes, and can grow only to a multiple, "
            f"such as {(homes // old.homes + 1) * old.homes}: for any other number, restore a "
            "backup into a new prefix"
        )
    # The new homes come first, so that the old ones are paused for no longer than they must be.
    logs = {home: HomeLog(old.partition("state", home)) for home in reversed(range(homes))}
    parents = [logs[home] for home in range(old.homes)]
    for log in parents:
        old.show(f"reading {log.state}")
        await log.catch_up()
        _check_ready(old, log)
    await asyncio.to_thread(check_can_forward_all, old.settings)
    await _add_partitions(old, homes)

    new = replace(old, homes=homes)
    async with pausing_lanes(new, logs) as transaction:
        for log in parents:
            old.check_not_resized(log.index.homes)
            log.check_whole(_ADVICE)
        starts = [await _split(old, new, transaction, log) for log in parents]
        await transaction.commit({})
    # This only shortens recoveries, and the lanes trim their logs in time anyway.
    with suppress(errors.KafkaError, TimeoutError):
        async with asyncio.timeout(_TRIM_SECONDS):
            for log, start in zip(parents, starts, strict=True):
                await log.state.delete_before(start)
    return Resize(old.homes, sum(len(log.index.graphs) for log in parents))


def _check_ready(old: Deployment, log: HomeLog) -> None:
    """Only a worker knows what to do about a home that is new, or whose inputs were replaced."""
    known = stored_topics(log.index)
    is_current = all(r in known and known[r].is_same(old.topic(r)) for r in ("edges", "routed"))
    log.check_whole(_ADVICE)
    if not (is_current and log.index.changes_partitions):
        raise PipelineError(
            f"no worker of this release has served {log.state} with these topics: give resize "
            "the workers' settings, or start a worker and wait until it is ready"
        )


async def _add_partitions(old: Deployment, homes: int) -> None:
    old.show("adding partitions")
    for role in INTERNAL_ROLES:
        if old.counts[role] < homes:
            await asyncio.to_thread(add_partitions, old.settings, role, homes)
    topics = [old.settings.topic(role) for role in INTERNAL_ROLES]
    for pause in backoff_delays():
        await old.cluster.refresh()
        if all(len(old.cluster.topics[topic].partitions) >= homes for topic in topics):
            return
        await asyncio.sleep(pause)


async def _split(
    old: Deployment, new: Deployment, transaction: StateTransaction, log: HomeLog
) -> int:
    """Hand all that a home has to its children. Returns the offset where its log begins anew."""
    parent = log.state.id.partition
    children = range(parent, new.homes, old.homes)
    index, progress = log.index, log.index.progress
    routed_ends = {child: (await new.partition("routed", child).bounds())[1] for child in children}
    await _move_forwarded(new, transaction, parent, progress.routed, routed_ends[parent])
    for child in children:
        edges = {number: at for number, at in progress.edges.items() if number % new.homes == child}
        inherited = Progress(edges, routed_ends[child], progress.watermark)
        transaction.set_progress(child, inherited, index.changes_partitions)

    start = transaction.begin_log_anew(parent)
    for graph_id in index.graphs:
        await transaction.drop(parent, graph_id)
    await _move_metadata(old, new, transaction, index, children)
    size = 0
    async for delta in log.live_deltas():
        await transaction.add(partition_of(delta.graph.encode(), new.homes), delta)
        size += len(delta.ops)
        new.show(f"splitting home {parent}: {size / 1e6:,.0f} MB sent")
    await transaction.send(children)
    return start


async def _move_metadata(
    old: Deployment,
    new: Deployment,
    transaction: StateTransaction,
    index: LogIndex,
    children: range,
) -> None:
    parent = children[0]
    for name, value in index.metadata.items():
        if name == known_topics.KEY:
            for child in children:
                await transaction.set_metadata(child, name, value)
            continue
        home = home_of_metadata(name, value, new.homes)
        if home is None and old.counts["edges"] > old.homes:
            raise PipelineError(
                f"{old.partition('state', parent)} has a table's rows from state of format 2, "
                "which do not say what partition they came from: have Debezium take a new "
                "snapshot of the table, and try again"
            )
        if home not in (None, parent):
            await transaction.set_metadata(parent, name, None)
        await transaction.set_metadata(parent if home is None else home, name, value)


async def _move_forwarded(
    new: Deployment, transaction: StateTransaction, parent: int, position: int, end: int
) -> None:
    """Append each waiting record to the routed partition of its graph's new home."""
    routed = new.partition("routed", parent)
    offset = await readable_position(new.settings, routed, position)
    while offset < end:
        try:
            fetch = await routed.fetch(offset, _FETCH_BYTES)
        except CorruptBatch as corrupt:
            raise DataLossError(f"{routed} is damaged: {corrupt}; {_ADVICE}") from None
        outboxes = reroute(fetch, new.homes, new.settings.max_record_bytes)
        topic = routed.id.topic
        await transaction.write(
            {TopicPartition(topic, home): box for home, box in outboxes.items()}
        )
        offset = fetch.end
