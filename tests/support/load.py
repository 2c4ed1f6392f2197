"""A seeded stream of every kind of record, and the comparison with an undisturbed worker."""

import itertools
import json
import random
import threading
from collections import defaultdict

from confluent_kafka import Producer

from coloring import ALGORITHMS
from tests.support.constraint_oracle import random_plan_update, random_update
from tests.support.topics import committed_offsets, read_messages, wait_until_processed
from tests.support.workers import Worker, eventually

# Worker settings that make rare events common: snapshot rounds run all the time, fetches are small,
# and the consumer group soon notices a dead worker.
RESTLESS_SETTINGS = {"snapshot_min_bytes": 600, "fetch_bytes": 16_384, "session_timeout": 1.5}
# The graphs are small and keep changing, so their state logs soon need new snapshots.
_VERTICES, _EDGES = 24, 50
_OPTIONS = ({}, {"lower_on_delete": True}, {"budget": 64}, {"budget": 64, "max_colors": 4})
_MALFORMED = (b"{", b"[]", b"", None, b'{"op": "insert", "u": 1, "v": 1}', b'{"op": "explode"}')


def mixed_records(seed, partitions=4, format=3):
    """Yield input records without end, each as a dict of `Producer.produce` arguments.

    All records of a graph go to one partition, so their order is fixed and only one output is
    correct. That partition is seldom the graph's home, so most records are forwarded. The records
    use only the features of the release that wrote this state `format`.
    """
    generator, is_format_1 = random.Random(seed), format == 1
    rare_update = random_plan_update if format > 2 else random_update
    names = ALGORITHMS[:6] if is_format_1 else ALGORITHMS
    algorithms = dict(zip((f"g{n}" for n in range(24)), itertools.cycle(names)))
    constrained = [] if is_format_1 else list(algorithms)[12:]
    timed = (
        [] if is_format_1 else [one for one in list(algorithms)[::4] if "-" not in algorithms[one]]
    )
    # The reject for an unknown op lists the known ops, which differ between releases.
    malformed = _MALFORMED[:-1] if is_format_1 else _MALFORMED
    edges = {}

    def update(graph):
        roll, (u, v) = generator.random(), generator.sample(range(_VERTICES), 2)
        if (roll < 0.4 and edges[graph]) or len(edges[graph]) > _EDGES:
            return ["delete", *edges[graph].pop(generator.randrange(len(edges[graph])))]
        if roll < 0.45:
            return [generator.choice(["add_vertex", "remove_vertex", "unpin"]), u]
        if roll > 0.9 and graph in constrained:
            return list(rare_update(generator, _VERTICES, weights=True))
        if roll < 0.46:
            return generator.choice([["pin", u, 1 + v % 5], ["compact", 50], ["insert", u]])
        edges[graph].append((u, v))
        return ["insert", u, v]

    def event(graph):
        roll = generator.random()
        if graph not in edges:
            edges[graph] = []
            flexible = algorithms[graph] in ("general", "sparse")
            options = generator.choice(_OPTIONS) if flexible else {}
            options = _OPTIONS[3] if algorithms[graph] == "fewest-clashes" else options
            options = options | {"ttl": 4, "clock": "event"} if graph in timed else options
            return {"op": "create", "algorithm": algorithms[graph], "options": options}
        if roll < 0.005:
            del edges[graph]
            return {"op": "drop"}
        if roll < 0.3:
            return {"updates": [update(graph) for _ in range(generator.randrange(1, 12))]}
        u, v = generator.sample(range(_VERTICES), 2)
        edges[graph].append((u, v))
        return {"op": "insert", "u": u, "v": v}

    for number in itertools.count():
        place, graph = generator.choice(list(enumerate(algorithms)))
        spoiled = generator.random() < 0.03
        time = {"time": number / 100} if graph in timed else {}
        yield {
            "key": graph,
            "value": generator.choice(malformed) if spoiled else json.dumps(event(graph) | time),
            "partition": place % partitions,
            "headers": [("traceparent", str(number))] if number % 10 == 0 else [],
        }


class Load:
    """A context manager that publishes `records` at a steady rate, even across broker restarts."""

    def __init__(self, settings, records, per_second=500):
        self.sent = 0
        self._settings, self._records, self._per_second = settings, records, per_second
        self._failures = []
        self._done = threading.Event()
        self._thread = threading.Thread(target=self._publish)
        options = {"enable.idempotence": True, "reconnect.backoff.max.ms": 200, "log_level": 0}
        # A deposed leader holds a batch until the request times out, and only the other brokers
        # know the new leader. So time out early, and refresh the metadata often.
        options |= {"request.timeout.ms": 3000, "topic.metadata.refresh.interval.ms": 500}
        options["metadata.max.age.ms"] = 60_000
        self._producer = Producer({"bootstrap.servers": settings.broker, **options})

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, failed, *_):
        assert self._thread.is_alive()
        self._done.set()
        self._thread.join()
        if not failed:
            assert self._producer.flush(60) == 0
            assert not self._failures

    def _publish(self):
        topic = self._settings.topic("edges")
        while not self._done.wait(0.02):
            for record in itertools.islice(self._records, self._per_second // 50):
                self._producer.produce(topic, **record, on_delivery=self._delivered)
                self.sent += 1
            self._producer.poll(0)

    def _delivered(self, error, _):
        if error:
            self._failures.append(error)


def wait_for_progress(settings):
    """Wait until the workers' committed offset has advanced in every edges partition."""
    before = committed_offsets(settings, "edges")

    def has_moved():
        return all(map(int.__gt__, committed_offsets(settings, "edges"), before))

    eventually(has_moved, "every lane to commit", timeout=90)


def output(settings):
    """Read the committed output, grouped into the sequences within which order is guaranteed."""
    sequences = defaultdict(list)
    for role in ("changes", "rejects", "replies"):
        for message in read_messages(settings, role):
            # An unreadable record is rejected by the lane that reads it, and is not forwarded to
            # the graph's home. So its reject has no fixed order among the graph's other rejects.
            is_unreadable = json.loads(message.value()).get("record") in ("{", "[]", "")
            sequence = role, message.partition(), message.key(), is_unreadable
            sequences[sequence].append((message.value(), message.headers()))
    return sequences


def assert_as_if_undisturbed(settings, folder, ignored=(), **overrides):
    """Assert that a new worker, with no faults, gives the same output for the same input.

    `ignored` holds the keys of graphs that did not come from the input. Returns the number of
    records that were compared.
    """
    wait_until_processed(settings)
    calm = {"prefix": f"{settings.prefix}-calm", "edges_topic": settings.topic("edges")}
    undisturbed = Worker(settings, folder, **calm, **overrides)
    try:
        undisturbed.wait_until_ready()
        wait_until_processed(undisturbed.settings)
    finally:
        undisturbed.stop(grace=0)
    expected, found = output(undisturbed.settings), output(settings)
    found = {sequence: records for sequence, records in found.items() if sequence[2] not in ignored}
    assert found.keys() == expected.keys()
    for sequence, records in expected.items():
        for place, pair in enumerate(itertools.zip_longest(found[sequence], records)):
            assert pair[0] == pair[1], f"record {place} of {sequence}: {pair[0]} is not {pair[1]}"
    assert {role for role, *_ in expected} >= {"changes", "rejects"}
    return sum(map(len, expected.values()))
