"""`Client`, one record at a time, beside confluent-kafka with `json`."""

import json
import time
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial

from benchmarks.streaming.bench import Bench, Figures, Trials
from benchmarks.streaming.cluster import BULK_READING, TIMEOUT, assign_all
from benchmarks.streaming.deployment import Deployment
from benchmarks.streaming.workload import PARTITIONS, Workload
from pipeline import Client

CLIENT, CONFLUENT, WORKER = "Client", "confluent-kafka", "one worker"
RECORDS = "records a second"
_INSERTS = 400_000


def insert(bench: Bench) -> Trials:
    workload = Workload(*bench.shape(), 0)
    edges = [
        (graph, f"v{n}", f"v{n + 1}") for n in range(_INSERTS // 64) for graph in workload.graph_ids
    ]

    def with_client() -> Figures:
        with (
            bench.new_topic() as topic,
            Client(bench.cluster.address, prefix=topic, edges_topic=topic) as client,
        ):
            return _timed(edges, client.insert, client.flush)

    def with_confluent() -> Figures:
        producer = bench.cluster.producer(5, settings={"queue.buffering.max.messages": _INSERTS})
        with bench.new_topic() as topic:

            def send(graph: str, u: str, v: str) -> None:
                event = {"graph": graph, "op": "insert", "u": u, "v": v}
                producer.produce(topic, json.dumps(event), graph)

            return _timed(edges, send, producer.flush)

    return {CLIENT: with_client, CONFLUENT: with_confluent}


def subscribe(bench: Bench) -> Trials:
    """Each reads all the change records that one worker wrote for a backlog, at its full rate."""
    backlog = bench.backlog(bench.shape(), bench.options.records // 4)

    def read(reader: Callable[[Deployment], Iterator[object]]) -> Figures:
        with closing(reader(deployment)) as records:  # type: ignore[type-var]
            next(records)  # connecting is not timed
            started, count = time.perf_counter(), 0
            for _ in range(written - 1):
                count += next(records) is not None
            return {RECORDS: count / (time.perf_counter() - started)}

    def write() -> Figures:
        figures = bench.drain(backlog)
        return {RECORDS: figures["updates a second"] * written / sum(ends)}

    deployment = bench.deploy(bench.dyncolor, backlog.topic).__enter__()  # its topics must stay
    deployment.start()
    deployment.wait_for(ends := backlog.workload.positions_after(backlog.workload.sweeps))
    deployment.stop(TIMEOUT)
    changes = deployment.job.changes
    written = sum(1 for number in range(PARTITIONS) for _ in bench.cluster.read(changes, number))
    return {
        CLIENT: partial(read, _by_client),
        CONFLUENT: partial(read, _by_confluent),
        WORKER: write,
    }


def _by_client(deployment: Deployment) -> Iterator[object]:
    with Client(deployment.job.broker, prefix=deployment.job.prefix) as client:
        yield from client.subscribe(from_beginning=True)


def _by_confluent(deployment: Deployment) -> Iterator[object]:
    with closing(deployment.cluster.consumer(BULK_READING)) as consumer:
        assign_all(consumer, deployment.job.changes, [0] * PARTITIONS)
        while True:
            for message in consumer.consume(1000, 0.01):
                yield json.loads(message.value() or b"")


def _timed(
    edges: list[tuple[str, str, str]], send: Callable[..., None], flush: Callable[[], object]
) -> Figures:
    send(*edges[0])  # connecting is not timed
    flush()
    started = time.perf_counter()
    for edge in edges:
        send(*edge)
    flush()
    return {RECORDS: len(edges) / (time.perf_counter() - started)}
