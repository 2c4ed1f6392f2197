"""Three real brokers whose links can be delayed and cut."""

import socket
import threading
from contextlib import ExitStack, closing, contextmanager

from confluent_kafka.admin import AdminClient
from kafka.protocol.metadata import MetadataRequest
from kafka.protocol.parser import KafkaProtocol

from pipeline.broker import LocalBroker
from tests.support import oauth
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.proxy import Proxy
from tests.support.workers import eventually

# Kafka's API keys
PRODUCE, INIT_PRODUCER_ID, ADD_PARTITIONS, ADD_OFFSETS, END_TXN = 0, 22, 24, 25, 26
TXN_OFFSET_COMMIT = 28


def is_request(data, api_key):
    return data[4:6] == api_key.to_bytes(2, "big")


class Node(LocalBroker):
    """One broker of the cluster. Node 1 is also the controller.

    Each other node sends its heartbeats through its own `controller_link`. Those nodes fetch
    metadata from the address that the controller advertises, which is node 1's `controller_link`.
    """

    def __init__(self, nodes, folder):
        behind, self.oauth_port = free_port(), free_port()
        listeners = {"PROXIED": ("PLAINTEXT", behind), "OAUTH": ("SASL_PLAINTEXT", self.oauth_port)}
        super().__init__(
            data_dir=folder and folder / f"kafka-{len(nodes) + 1}",
            listeners=listeners,
            jvm_options=QUICK_JVM,
        )
        nodes.append(self)
        self.node_id, self._nodes, self._cluster_id = len(nodes), nodes, nodes[0]._cluster_id
        self.proxy, self.controller_link = Proxy(behind), Proxy(nodes[0]._controller_port)

    def listed_brokers(self):
        """The ids of the brokers that this node believes to be in the cluster.

        The request is sent over a raw socket, because a Kafka client would choose which node to
        ask.
        """
        parser = KafkaProtocol(client_id="test")
        parser.send_request(MetadataRequest(version=4, topics=[]))
        with socket.create_connection(("127.0.0.1", self.port), 30) as connection:
            connection.sendall(parser.send_bytes())
            while not (replies := parser.receive_bytes(connection.recv(2**16))):
                pass
        return [broker.node_id for broker in replies[0][1].brokers]

    def close(self):
        super().close()
        self.proxy.close()
        self.controller_link.close()

    def _server_properties(self):
        properties = super()._server_properties() | oauth.BROKER_PROPERTIES
        properties["connections.max.reauth.ms"] = 3000
        properties["advertised.listeners"] = (
            f"PLAINTEXT://{self.address},PROXIED://{self.proxy.address},"
            f"OAUTH://127.0.0.1:{self.oauth_port}"
        )
        voter = self.controller_link.address
        if self.node_id == 1:
            properties["advertised.listeners"] += f",CONTROLLER://{voter}"
        else:
            properties["process.roles"] = "broker"
            properties["listeners"] = properties["listeners"].rpartition(",CONTROLLER")[0]
        return properties | {"controller.quorum.voters": f"1@{voter}"}


class HeldRequest:
    """Holds the first request that `matches` accepts in its proxy, until `release` or a timeout."""

    def __init__(self, matches, seconds):
        self.is_held, self._released = threading.Event(), threading.Event()
        self._matches, self._seconds, self._first = matches, seconds, threading.Lock()

    def __call__(self, data):
        if self._matches(data) and self._first.acquire(blocking=False):
            self.is_held.set()
            self._released.wait(self._seconds)

    def release(self):
        self._released.set()


class ProxiedCluster:
    """Three brokers. Workers connect to `proxied_address`, and the tests' clients to `address`."""

    def __init__(self, folder=None):
        nodes = []
        self.nodes = {number: Node(nodes, folder) for number in (1, 2, 3)}
        self.address = nodes[0].address
        self.proxied_address = ",".join(node.proxy.address for node in nodes)
        self._closers = ExitStack()

    def __enter__(self):
        with ExitStack() as closers:
            for node in self.nodes.values():
                closers.enter_context(closing(node)).launch()
            for node in self.nodes.values():
                node.wait_until_ready()
            self._closers = closers.pop_all()
        return self

    def __exit__(self, *_):
        self._closers.close()

    def watch(self, on_request):
        for node in self.nodes.values():
            node.proxy.on_request.append(on_request)
        return on_request

    def hold(self, matches, seconds=120):
        return self.watch(HeldRequest(matches, seconds))

    @contextmanager
    def deposed(self, number):
        """Cut a node off from the controller, so that it loses its leaderships without knowing.

        The node keeps serving clients as if it were still a leader.
        """
        node, metadata_link = self.nodes[number], self.nodes[1].controller_link
        node.controller_link.cut()
        metadata_link.should_drop = lambda request: b"raft-client-%d" % number in request
        try:
            eventually(lambda: number not in self._metadata().brokers, "the node to be fenced")
            assert number in node.listed_brokers(), "the node has heard that it is fenced"
            yield node
        finally:
            node.controller_link.allow_connections()
            metadata_link.should_drop = lambda request: False
        self.wait_until_in_sync()

    def wait_until_in_sync(self):
        def is_in_sync():
            metadata = self._metadata()
            partitions = [p for one in metadata.topics.values() for p in one.partitions.values()]
            return len(metadata.brokers) == 3 and all(len(p.isrs) == 3 for p in partitions)

        eventually(is_in_sync, "every replica to be in sync", timeout=120)

    def _metadata(self):
        return AdminClient({"bootstrap.servers": self.address, "log_level": 0}).list_topics(
            None, 30
        )
