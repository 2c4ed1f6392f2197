"""Reads and writes topics with confluent-kafka, which shares nothing with the product."""

import json
import uuid
from contextlib import closing, suppress

from confluent_kafka import Consumer, KafkaError, KafkaException, Producer, TopicPartition
from confluent_kafka.admin import AdminClient, NewPartitions, NewTopic

from tests.support.workers import eventually


def consumer(settings, group=None):
    return Consumer(
        {
            "bootstrap.servers": settings.broker,
            "group.id": group or uuid.uuid4().hex,
            "isolation.level": "read_committed",
            "enable.partition.eof": True,
            "enable.auto.commit": False,
            "fetch.wait.max.ms": 20,
            "reconnect.backoff.max.ms": 200,
            "log_level": 0,
        }
    )


def partitions(reader, topic, offset=-2):
    numbers = reader.list_topics(topic, timeout=30).topics[topic].partitions
    return [TopicPartition(topic, number, offset) for number in sorted(numbers)]


def read_messages(settings, role):
    """Read every committed message of a topic, sorted by partition and then by offset."""
    reader = consumer(settings)
    unread = partitions(reader, settings.topic(role))
    reader.assign(unread)
    messages, open_ends = [], {partition.partition for partition in unread}
    while open_ends:
        for message in reader.consume(10_000, timeout=0.02):
            if message.error() is None:
                messages.append(message)
            elif message.error().code() == KafkaError._PARTITION_EOF:
                open_ends.discard(message.partition())
    reader.close()
    return sorted(messages, key=lambda message: (message.partition(), message.offset()))


def read_records(settings, role):
    return [json.loads(message.value()) for message in read_messages(settings, role)]


def color_table(settings):
    """The colors topic, as a KTable would hold it."""
    table = {}
    for message in read_messages(settings, "colors"):
        key, value = json.loads(message.key()), json.loads(message.value() or "null")
        assert value is None or value == key | {"color": value["color"]}
        table[key["graph"], key["vertex"]] = value and value["color"]
    return {vertex: color for vertex, color in table.items() if color}


def produce(settings, records, **config):
    """Publish records, each a dict of `Producer.produce` arguments, to the edges topic.

    By default, keys are partitioned as Kafka's Java client partitions them.
    """
    failures = []
    defaults = {"partitioner": "murmur2_random", "enable.idempotence": True, "log_level": 0}
    producer = Producer({"bootstrap.servers": settings.broker, **defaults, **config})
    for count, record in enumerate(records):
        producer.produce(
            settings.topic("edges"), **record, on_delivery=lambda error, _: failures.append(error)
        )
        if count % 50_000 == 49_999:
            producer.flush(60)
    assert producer.flush(60) == 0
    assert not any(failures)


def keyed(event):
    return {"key": str(event["graph"]), "value": json.dumps(event)}


def bounds(settings, role):
    """The first offset and the end offset of each partition of a topic."""
    with closing(consumer(settings)) as reader:
        listed = partitions(reader, settings.topic(role))
        return _once_ready(lambda: [reader.get_watermark_offsets(one, 30) for one in listed])


def committed_offsets(settings, role):
    """The offset that the workers' consumer group has committed in each partition of a topic."""
    # A read_committed consumer would wait for a moment without an open transaction.
    options = {"group.id": settings.group, "isolation.level": "read_uncommitted", "log_level": 0}
    with closing(Consumer({"bootstrap.servers": settings.broker, **options})) as reader:
        listed = partitions(reader, settings.topic(role))
        committed = _once_ready(lambda: reader.committed(listed, timeout=30))
        return [max(one.offset, 0) for one in committed]


def _once_ready(ask):
    """Call `ask` until it succeeds. A broker that has just started refuses some requests."""

    def answer():
        with suppress(KafkaException):
            return ask()

    return eventually(answer, "Kafka to answer")


def wait_until_processed(settings, timeout=90):
    """Wait until the workers have committed the whole edges topic, and then the routed topic."""

    def is_done(role):
        ends = [end for _, end in bounds(settings, role)]
        return all(map(int.__ge__, committed_offsets(settings, role), ends))

    eventually(lambda: is_done("edges") and is_done("routed"), "the workers to catch up", timeout)


class Operator:
    """Changes topics as an operator might, and waits until the broker shows each change."""

    def __init__(self, settings, data_dir=None):
        self.settings, self.data_dir = settings, data_dir
        self.admin = AdminClient({"bootstrap.servers": settings.broker, "log_level": 0})

    def describe(self, role):
        """The topic's partitions by number, or an empty dict if the topic does not exist."""
        topic = self.admin.list_topics(timeout=30).topics.get(self.settings.topic(role))
        return topic.partitions if topic else {}

    def create(self, role, count, **config):
        config = {key.replace("_", "."): value for key, value in config.items()}
        topic = NewTopic(self.settings.topic(role), count, config=config)
        self._finish(self.admin.create_topics([topic]), role, count)

    def grow(self, role, count):
        more = NewPartitions(self.settings.topic(role), count)
        self._finish(self.admin.create_partitions([more]), role, count)

    def delete(self, role):
        self._finish(self.admin.delete_topics([self.settings.topic(role)]), role, 0)

    def trim(self, role, partition, offset):
        before = TopicPartition(self.settings.topic(role), partition, offset)
        (deleting,) = self.admin.delete_records([before]).values()
        deleting.result()

    def members(self):
        (group,) = self.admin.describe_consumer_groups([self.settings.group]).values()
        return {member.member_id for member in group.result().members}

    def _finish(self, futures, role, count):
        futures[self.settings.topic(role)].result()
        eventually(lambda: len(self.describe(role)) == count, f"{count} partitions of {role}")
