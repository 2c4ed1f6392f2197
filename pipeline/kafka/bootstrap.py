"""Lets kafka-python return to its bootstrap list when every broker that it knows has failed.

By itself it uses that list once, and then waits for ever for brokers that may have moved.
"""

from collections import Counter
from typing import Any

from kafka.net.compat import KafkaNetClient
from kafka.net.manager import KafkaConnectionManager
from kafka.net.selector import NetworkSelector


class RebootstrappingClient(KafkaNetClient):
    """For the `kafka_client` option of a producer or consumer."""

    def __init__(self, **options: Any) -> None:
        loop = NetworkSelector(**options)
        super().__init__(loop, _Connections(loop, **options))


class _Connections(KafkaConnectionManager):
    def __init__(self, loop: NetworkSelector, **options: Any) -> None:
        super().__init__(loop, **options)
        self._failures: Counter[int | str] = Counter()  # in a row, by node

    def least_loaded_node(self) -> int | str | None:
        """The node to ask for metadata, or for a group's coordinator."""
        known = self.cluster.brokers()
        if not all(self._failures[broker.node_id] for broker in known):
            return super().least_loaded_node()
        nodes = [broker.node_id for broker in (*self.cluster.bootstrap_brokers(), *known)]
        due = [node for node in nodes if not self.connection_delay(node)]
        return min(due, key=self._failures.__getitem__, default=None)

    async def _connect(self, node: Any, connection: Any, **options: Any) -> None:
        # Its own count misses an address that accepts and hangs up, as a proxy's does.
        await super()._connect(node, connection, **options)
        self._failures[node.node_id] = (
            0 if connection.connected else self._failures[node.node_id] + 1
        )
