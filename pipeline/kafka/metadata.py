"""What a broker says of some topics, right now."""

import asyncio
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from aiokafka import AIOKafkaClient, errors
from aiokafka.protocol.metadata import MetadataRequest

_RETRY_SECONDS = 1

# Asking after a deleted topic must not make the broker create it anew, with harmful defaults.
request = partial(MetadataRequest, allow_auto_topic_creation=False)


class Topic(NamedTuple):
    name: str
    is_denied: bool
    partitions: int
    is_whole: bool  # every partition has a leader, and all its replicas in sync


async def describe(client: AIOKafkaClient, names: Iterable[str]) -> list[Topic]:
    """Asks until a broker answers."""
    while True:
        try:
            reply = await client.send(client.get_random_node(), request(list(names)))
            return [_topic(*fields) for fields in reply.topics]
        except errors.KafkaError:
            await asyncio.sleep(_RETRY_SECONDS)


def _topic(error_code: int, name: str, _: bool, partitions: list[tuple]) -> Topic:
    is_denied = error_code == errors.TopicAuthorizationFailedError.errno
    is_whole = all(
        leader >= 0 and len(in_sync) >= len(replicas)
        for _, _, leader, replicas, in_sync, *_ in partitions
    )
    return Topic(name, is_denied, len(partitions), is_whole)
