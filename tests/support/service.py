"""Workers that the tests of a module share, and a plain HTTP client to query them."""

import http.client
import json
import uuid
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple
from urllib.parse import urlsplit

from confluent_kafka import OFFSET_END, Producer, TopicPartition
from confluent_kafka.admin import AdminClient

from pipeline import Client
from pipeline.settings import Settings
from tests.support.workers import Worker, eventually

ODD_IDS = [".", "..", "a/b", "%2F", "%", "#", "?x=1&y", "a b+c", "{x}", "-", "🦊", "שלום", "a\nb"]


class Service(NamedTuple):
    settings: Settings
    workers: list[Worker]
    client: Client

    def insert(self, graph, *edges):
        """Insert the edges, and wait until the workers have committed them."""
        self.client.publish(graph, [("insert", u, v) for u, v in edges])
        self.client.wait()

    def expire_changes(self):
        """Delete every record in partition 0 of the changes topic, as retention would."""
        admin = AdminClient({"bootstrap.servers": self.settings.broker, "log_level": 0})
        everything = TopicPartition(self.settings.topic("changes"), 0, OFFSET_END)
        for deletion in admin.delete_records([everything]).values():
            deletion.result(30)

    def forge_change(self, graph, value):
        """Write a record that no worker produced to partition 0 of the changes topic."""
        producer = Producer({"bootstrap.servers": self.settings.broker, "log_level": 0})
        producer.produce(self.settings.topic("changes"), value, graph, partition=0)
        assert producer.flush(30) == 0


@contextmanager
def running_service(broker, folder, workers=1, **overrides):
    prefix = f"test-{uuid.uuid4().hex[:12]}"
    settings = Settings(broker=broker.address, prefix=prefix, connect_timeout=30, **overrides)
    with ExitStack() as stack:
        started = [Worker(settings, folder) for _ in range(workers)]
        # Read the list only on exit, because a test may replace a worker in it.
        stack.callback(lambda: [worker.stop(grace=0) for worker in started])

        def has_its_share(worker):
            return worker.is_ready() and worker.get("/metrics").count("_state_bytes{") == share

        share = (settings.partitions or 4) // workers
        eventually(lambda: all(map(has_its_share, started)), "the workers to share the homes")
        yield Service(settings, started, stack.enter_context(Client(settings)))


@contextmanager
def opened(url, target, headers=None, method="GET", body=None):
    """Request `target` exactly as given, with no URL normalization, and yield the response."""
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)) as connection:
        connection.request(method, target, body, headers or {})
        with connection.getresponse() as response:
            yield response


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        assert self.headers.get_content_type() == "application/json"
        return json.loads(self.body)

    @property
    def problem(self):
        return self.status, self.json["error"]


def fetch(url, target, headers=None, method="GET", body=None):
    with opened(url, target, headers, method, body) as response:
        return Reply(response.status, response.headers, response.read())


def server_sent_events(response):
    """Yield the name and the decoded JSON data of each server-sent event in the response."""
    name = "message"
    for line in response:
        field, _, value = line.decode().rstrip("\n").partition(": ")
        if field == "event":
            name = value
        elif field == "data":
            yield name, json.loads(value)
            name = "message"
