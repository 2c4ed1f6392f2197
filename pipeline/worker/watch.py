"""Notices what waiting lanes would not: that Kafka is out of reach, or that a topic is gone."""

import asyncio
import logging
import time
from functools import partial

import aiokafka.client
from aiokafka import AIOKafkaClient, errors
from aiokafka.protocol.metadata import MetadataRequest

from pipeline.errors import BrokerError, DataLossError
from pipeline.kafka.topics import Layout
from pipeline.settings import Settings

log = logging.getLogger(__name__)

_INTERVAL_SECONDS = 1
_REPLY_SECONDS = 5
_DENIALS_BEFORE_EXIT = 8  # a broker that lags behind its controller, too, may deny a topic

# Asking after a deleted topic must not make the broker create it anew, with harmful defaults.
_describe = partial(MetadataRequest, allow_auto_topic_creation=False)
aiokafka.client.MetadataRequest = _describe


class Watch:
    """`reachable` is false once no broker has answered for a session timeout."""

    def __init__(self, client: AIOKafkaClient, settings: Settings, layout: Layout) -> None:
        self.reachable = True
        self._client, self._settings = client, settings
        self._partitions = {settings.topic(role): n for role, n in layout.partitions.items()}
        self._silent_since: float | None = None

    async def run(self) -> None:
        """Ends only by raising."""
        denials = 0
        while True:
            await asyncio.sleep(_INTERVAL_SECONDS)
            topics = await self._ask()
            self._note_answer(topics is not None)
            if topics is not None:
                fault = self._fault(topics)
                denials = denials + 1 if fault else 0
                if fault and denials >= _DENIALS_BEFORE_EXIT:
                    raise fault

    async def _ask(self) -> list[tuple] | None:
        request = _describe(list(self._partitions))
        try:
            async with asyncio.timeout(_REPLY_SECONDS):
                return (await self._client.send(self._client.get_random_node(), request)).topics
        except (TimeoutError, errors.KafkaError):
            return None

    def _note_answer(self, answered: bool) -> None:
        now = time.monotonic()
        self._silent_since = None if answered else self._silent_since or now
        reachable = now - (self._silent_since or now) < self._settings.session_timeout
        if reachable and not self.reachable:
            log.info("Kafka answers again")
        elif self.reachable and not reachable:
            log.warning("Kafka at %s does not answer: waiting for it", self._settings.broker)
        self.reachable = reachable

    def _fault(self, topics: list[tuple]) -> Exception | None:
        for error_code, name, _, partitions in topics:
            if error_code == errors.TopicAuthorizationFailedError.errno:
                return BrokerError(f"this worker may no longer use topic {name}: check its ACLs")
            # Only deleting a topic takes partitions from it.
            if len(partitions) < self._partitions[name]:
                return DataLossError(
                    f"topic {name} was deleted while this worker ran, with all offsets of "
                    f"partitions 0 to {self._partitions[name] - 1}: restore it, or start again"
                )
        return None
