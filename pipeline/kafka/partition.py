"""One Kafka partition, read and trimmed at the offsets that the caller names.

A consumer keeps positions of its own and shares one long poll between partitions. A lane's
positions come from its state, and one lane's poll must not delay another's.
"""

import asyncio
from typing import Any

from aiokafka import AIOKafkaClient, TopicPartition, errors
from aiokafka.client import ConnectionGroup
from aiokafka.protocol.admin import DeleteRecordsRequest
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.offset import OffsetRequest

from pipeline.kafka.fetch import Fetch

_UNCOMMITTED, _COMMITTED = 0, 1
_EARLIEST, _LATEST = -2, -1
_POLL_MS = 5000
_RETRY_SECONDS = 0.1


class Partition:
    """Each request waits out leader changes and restarts. `Watch` sees to a deleted topic."""

    def __init__(self, client: AIOKafkaClient, topic: str, number: int) -> None:
        self.id = TopicPartition(topic, number)
        self.stable_end = 0  # how far committed records went at the last fetch
        self._client = client

    def __str__(self) -> str:
        return f"topic {self.id.topic} partition {self.id.partition}"

    async def bounds(self) -> tuple[int, int]:
        """The first offset and the end, open transactions included."""
        return await self._offset(_EARLIEST), await self._offset(_LATEST)

    async def fetch(self, offset: int, max_bytes: int, committed: bool = True) -> Fetch:
        """Wait until there is something at `offset`, be it only a transaction marker."""
        topic, number = self.id
        isolation = _COMMITTED if committed else _UNCOMMITTED
        wanted = [(topic, [(number, offset, max_bytes)])]
        while True:
            request = FetchRequest(_POLL_MS, 1, max_bytes, isolation, wanted)
            reply = await self._ask(request, connection=self.id)
            self.stable_end = reply["last_stable_offset"]
            aborted = reply["aborted_transactions"] or []
            fetch = Fetch(topic, number, offset, reply["message_set"] or b"", aborted)
            if fetch.end > offset:
                return fetch

    async def delete_before(self, offset: int) -> None:
        wanted = [(self.id.topic, [(self.id.partition, offset)])]
        # The leader deletes at once. A timeout says only that a follower has not yet done so.
        request = DeleteRecordsRequest(wanted, timeout_ms=0)
        await self._ask(request, harmless=errors.RequestTimedOutError.errno)

    async def _offset(self, which: int) -> int:
        wanted = [(self.id.topic, [(self.id.partition, which)])]
        return (await self._ask(OffsetRequest(-1, _UNCOMMITTED, wanted)))["offset"]

    async def _ask(
        self, request: Any, connection: Any = ConnectionGroup.DEFAULT, harmless: int = 0
    ) -> dict[str, Any]:
        """The leader's reply for this partition. aiokafka keeps a socket for each `connection`."""
        while True:
            try:
                response = await self._client.send(await self._leader(), request, group=connection)
                reply = _only_partition(response)
                if reply["error_code"] in (0, harmless):
                    return reply
                raise errors.for_code(reply["error_code"])(str(self))
            except errors.KafkaError as error:
                if not error.retriable:
                    raise
            await asyncio.sleep(_RETRY_SECONDS)
            await self._client.force_metadata_update()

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
