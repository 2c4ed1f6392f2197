"""One Kafka partition, read and trimmed at the offsets that the caller names.

A consumer keeps positions of its own and shares one long poll between partitions. A lane's
positions come from its state, and one lane's poll must not delay another's.
"""

import asyncio
import logging
import time
from typing import Any

from aiokafka import AIOKafkaClient, TopicPartition, errors
from aiokafka.client import ConnectionGroup
from aiokafka.protocol.admin import DeleteRecordsRequest
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.offset import OffsetRequest
from aiokafka.record.memory_records import MemoryRecords

from pipeline.kafka.fetch import Fetch
from pipeline.kafka.waits import waiting

log = logging.getLogger(__name__)

_UNCOMMITTED, _COMMITTED = 0, 1
_EARLIEST, _LATEST = -2, -1
_POLL_MS = 5000
_RETRY_SECONDS = 0.1
_BLOCKED_SECONDS = 300  # between warnings, since a sound publisher's transactions may be long too


class Partition:
    """Each request waits out leader changes and restarts. `Watch` sees to a deleted topic."""

    def __init__(self, client: AIOKafkaClient, topic: str, number: int) -> None:
        self.id = TopicPartition(topic, number)
        self.end = 0  # the high watermark, as last heard
        self.stable_end = -1  # how far committed records went at the last fetch, if there was one
        self._client = client
        self._quiet_until = 0.0

    def __str__(self) -> str:
        return f"topic {self.id.topic} partition {self.id.partition}"

    async def bounds(self) -> tuple[int, int]:
        """The first offset and the end, open transactions included."""
        start, self.end = await self._offset(_EARLIEST), await self._offset(_LATEST)
        return start, self.end

    async def fetch(self, offset: int, max_bytes: int, committed: bool = True) -> Fetch:
        """Wait until there is something at `offset`, be it only a transaction marker."""
        topic, number = self.id
        isolation = _COMMITTED if committed else _UNCOMMITTED
        was_blocked = False
        while True:
            reply = await self._poll(offset, max_bytes, isolation)
            self.end, self.stable_end = reply["highwater_offset"], reply["last_stable_offset"]
            aborted = reply["aborted_transactions"] or []
            fetch = Fetch(topic, number, offset, reply["message_set"] or b"", aborted)
            if fetch.end > offset:
                return fetch
            if was_blocked and time.monotonic() > self._quiet_until:
                await self._name_blocker(offset)
            was_blocked = self.end > offset

    async def delete_before(self, offset: int) -> None:
        wanted = [(self.id.topic, [(self.id.partition, offset)])]
        # The leader deletes at once. A timeout says only that a follower has not yet done so.
        request = DeleteRecordsRequest(wanted, timeout_ms=0)
        await self._ask(request, harmless=errors.RequestTimedOutError.errno)

    async def _poll(self, offset: int, max_bytes: int, isolation: int) -> dict[str, Any]:
        wanted = [(self.id.topic, [(self.id.partition, offset, max_bytes)])]
        request = FetchRequest(_POLL_MS, 1, max_bytes, isolation, wanted)
        return await self._ask(request, connection=self.id)

    async def _name_blocker(self, offset: int) -> None:
        self._quiet_until = time.monotonic() + _BLOCKED_SECONDS
        reply = await self._poll(offset, 1, _UNCOMMITTED)
        if batch := MemoryRecords(reply["message_set"] or b"").next_batch():
            log.warning(
                "%s is blocked from offset %d to %d by an open transaction of producer %d, "
                "until that commits or its transaction.timeout.ms runs out",
                *(self, offset, self.end - 1, batch.producer_id),
            )

    async def _offset(self, which: int) -> int:
        wanted = [(self.id.topic, [(self.id.partition, which)])]
        return (await self._ask(OffsetRequest(-1, _UNCOMMITTED, wanted)))["offset"]

    async def _ask(
        self, request: Any, connection: Any = ConnectionGroup.DEFAULT, harmless: int = 0
    ) -> dict[str, Any]:
        """The leader's reply for this partition. aiokafka keeps a socket for each `connection`."""
        with waiting(f"{self} gets no reply from its leader") as wait:
            while True:
                try:
                    leader = await self._leader()
                    response = await self._client.send(leader, request, group=connection)
                    if response.topics:  # a throttled fetch has none
                        return self._checked(_only_partition(response), harmless)
                except errors.KafkaError as error:
                    if not error.retriable:
                        raise
                    wait.cause = f"requests for {self} fail with {type(error).__name__}"
                await asyncio.sleep(_RETRY_SECONDS)
                await self._client.force_metadata_update()

    def _checked(self, reply: dict[str, Any], harmless: int) -> dict[str, Any]:
        if reply["error_code"] not in (0, harmless):
            raise errors.for_code(reply["error_code"])(str(self))
        return reply

    async def _leader(self) -> int:
        await self._client.add_topic(self.id.topic)
        while (leader := self._client.cluster.leader_for_partition(self.id)) in (None, -1):
            await asyncio.sleep(_RETRY_SECONDS)
            await self._client.force_metadata_update()
        return leader


def _only_partition(response: Any) -> dict[str, Any]:
    """Its fields by name. aiokafka's own `to_object` fails on a null array."""
    topics = response.SCHEMA.fields[response.SCHEMA.names.index("topics")]
    names = topics.array_of.fields[1].array_of.names
    return dict(zip(names, response.topics[0][1][0], strict=True))
