"""What aiokafka's connections lack for a process that runs for years."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import lru_cache
from typing import Any

import kafka.errors
from aiokafka import AIOKafkaClient, client, conn, errors
from aiokafka.cluster import ClusterMetadata
from aiokafka.structs import BrokerMetadata

from pipeline.errors import SettingsError
from pipeline.kafka import metadata
from pipeline.kafka.connection import aiokafka_options
from pipeline.settings import Settings

# Proxies and NAT forget a quiet connection, some after a minute, and need not tell either end.
_IDLE_MS = 30_000
_REFUSED_SECONDS = 1  # between logins that fail
_ERROR_CODES = range(256)


def install(settings: Settings, on_throttle: Callable[[float], None]) -> None:
    """For all of aiokafka's clients in this process. `on_throttle` may come from any thread."""
    conn.READER_LIMIT = 2**30  # or it waits for a turn of the event loop after each 128 KiB
    client.MetadataRequest = metadata.request
    _name_every_error()
    _return_to_bootstrap()
    # Making a TLS context is slow, so all connections of one second share it.
    _Connection.options_at = staticmethod(lru_cache(1)(lambda _: aiokafka_options(settings)))
    _Connection.on_throttle = staticmethod(on_throttle)
    conn.AIOKafkaConnection = _Connection


class _Connection(conn.AIOKafkaConnection):
    options_at: Callable[[int], dict[str, Any]]
    on_throttle: Callable[[float], None]

    async def connect(self) -> Any:
        """With the password and the certificates that their files hold now."""
        self._max_idle_ms = _IDLE_MS
        try:
            options = self.options_at(int(time.monotonic()))
            self._ssl_context = options.get("ssl_context")
            self._sasl_plain_password = options.get("sasl_plain_password")
            return await super().connect()
        except (SettingsError, errors.SaslAuthenticationFailed) as error:
            await asyncio.sleep(_REFUSED_SECONDS)
            raise errors.KafkaConnectionError(str(error)) from error

    def send(self, request: Any, expect_response: bool = True) -> Awaitable[Any]:
        return self._receive(super().send(request, expect_response))

    async def _receive(self, reply: Awaitable[Any]) -> Any:
        try:
            response = await reply
        except TimeoutError:
            # Or metadata would be asked of it again.
            self.close(conn.CloseReason.CONNECTION_TIMEOUT)
            raise
        # Over a quota, Kafka replies at once, and then ignores the connection for this long.
        if seconds := getattr(response, "throttle_time_ms", 0) / 1000:
            self.on_throttle(seconds)
            await asyncio.sleep(seconds)
        return response


def _name_every_error() -> None:
    """aiokafka calls most codes above 72 `UnknownError`. kafka-python knows them."""
    for code in _ERROR_CODES:
        if code not in errors.kafka_errors:
            known = kafka.errors.for_code(code)
            traits = {name: getattr(known, name) for name in ("errno", "retriable")}
            errors.kafka_errors[code] = type(known.__name__, (errors.BrokerResponseError,), traits)


def _return_to_bootstrap() -> None:
    """When no known broker answers, count those of the settings among them, until one does."""
    ask_known_brokers = AIOKafkaClient._metadata_update

    async def update(self: AIOKafkaClient, cluster: ClusterMetadata, topics: Any) -> bool:
        if await ask_known_brokers(self, cluster, topics):
            return True
        for host, port, _ in self.hosts:
            name = f"{host}:{port}"
            self.cluster._brokers[name] = BrokerMetadata(name, host, port, None)
        return False

    AIOKafkaClient._metadata_update = update
