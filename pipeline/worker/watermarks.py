"""Finds out how far all workers together have got through the input.

A record for a graph may wait in any partition of the edges topic, to be forwarded by another
worker. So a home's time may pass a moment only when two things have happened. The group has
committed all that the edges topic held at that moment, which commits the forwards too. And the
home has applied all that its routed partition held after that.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count, takewhile
from typing import NamedTuple

from aiokafka import TopicPartition, errors

from pipeline.kafka.cluster import Cluster
from pipeline.kafka.coordinators import GroupCoordinator
from pipeline.kafka.partition import ends_of
from pipeline.settings import Settings

_PAUSE_SECONDS = 0.4
_OFFSETS_SECONDS = 2  # a group that has no coordinator must not keep the lag from being measured


class Mark(NamedTuple):
    """The ends of some partitions, which hold all that had come to them by `moment`."""

    moment: float  # by `time.monotonic`
    ends: dict[TopicPartition, int]


class Watermarks:
    def __init__(self, settings: Settings, cluster: Cluster) -> None:
        self.ends: dict[TopicPartition, int] = {}  # of every input partition, as last heard
        self.latest: Mark | None = None  # a home may pass this once it reaches its routed end
        self._settings, self._cluster = settings, cluster
        self._valid_from = 0.0

    def forget(self) -> None:
        """A resize moves forwarded records to behind the ends that earlier marks have."""
        self.latest, self._valid_from = None, time.monotonic()

    def spare_routed_ends(self, home: int, homes: int) -> dict[TopicPartition, int]:
        """The ends of this home's share of the routed partitions that no home reads.

        An aborted resize leaves such partitions, with its markers in them. The home commits their
        ends for the group, or a client that waits for the group to reach every end would hang.
        """
        topic = self._settings.topic("routed")
        spare = (TopicPartition(topic, number) for number in count(home + homes, homes))
        known = takewhile(self.ends.__contains__, spare)
        return {partition: self.ends[partition] for partition in known if self.ends[partition]}

    async def run(self, on_mark: Callable[[], None]) -> None:
        """Never ends. Trouble with Kafka only delays it, and is reported by the lanes."""
        with self._cluster.connections() as connections:
            group = GroupCoordinator(self._cluster, connections, self._settings.group)
            awaited: Mark | None = None
            while True:
                await asyncio.sleep(_PAUSE_SECONDS)
                edges, routed = self._partitions("edges"), self._partitions("routed")
                committed = await _offsets(group, edges)
                moment = time.monotonic()
                ends = await ends_of(self._cluster, connections, edges + routed)
                self.ends |= ends
                is_complete = edges and routed and len(ends) == len(edges + routed)
                if not is_complete or moment < self._valid_from:
                    continue
                newest = Mark(moment, {partition: ends[partition] for partition in edges})
                for mark in (awaited, newest):
                    if mark and all(committed.get(at, 0) >= end for at, end in mark.ends.items()):
                        self.latest, awaited = Mark(mark.moment, ends), None
                        on_mark()
                    elif awaited is None:
                        awaited = mark

    def _partitions(self, role: str) -> list[TopicPartition]:
        topic = self._settings.topic(role)
        return [TopicPartition(topic, number) for number in self._cluster.topics[topic].partitions]


async def _offsets(
    group: GroupCoordinator, partitions: list[TopicPartition]
) -> dict[TopicPartition, int]:
    with suppress(TimeoutError, errors.KafkaError):
        async with asyncio.timeout(_OFFSETS_SECONDS):
            return await group.offsets(partitions)
    return {}
