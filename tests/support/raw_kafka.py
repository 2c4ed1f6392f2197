"""Writing to any topic with librdkafka, as a worker or a foreign publisher would."""

import json

from confluent_kafka import Producer


def write_topic(settings, role, values, partition=0, outcome=None, **options):
    """Write each value to a topic: bytes as they are, and any other value as JSON.

    If `outcome` is "commit" or "abort", the values are written in a transaction that ends that way.
    """
    if outcome:
        options["transactional.id"] = f"{settings.prefix}.test-writer"
    producer = Producer({"bootstrap.servers": settings.broker, "retry.backoff.ms": 10, **options})
    producer.list_topics(settings.topic(role), timeout=30)
    if outcome:
        producer.init_transactions(30)
        producer.begin_transaction()
    for value in values:
        data = value if isinstance(value, bytes) else json.dumps(value).encode()
        producer.produce(settings.topic(role), data, partition=partition)
    assert producer.flush(30) == 0
    if outcome:
        getattr(producer, f"{outcome}_transaction")(30)


def change(graph, seq, **fields):
    """A record of the changes topic, as a worker writes it."""
    changes = [{"vertex": f"v{seq}", "color": 1, "previous": None}]
    source = {"partition": 0, "offset": seq}
    return {"graph": graph, "seq": seq, "source": source, "changes": changes, **fields}
