"""The usual updates as expiries, under other field names, and in Avro."""

import io
import json
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import Any

import fastavro
import msgspec
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer
from confluent_kafka.serialization import MessageField, SerializationContext

from benchmarks.streaming.bench import Backlog, Bench, Figures, Trials
from benchmarks.streaming.cluster import BULK_READING, assign_all
from benchmarks.streaming.workload import Workload
from pipeline.broker.ports import LOOPBACK

DESERIALIZING = "AvroDeserializer alone"
Event = dict[str, Any]

_SCHEMA = {
    "type": "record",
    "name": "Edge",
    "fields": [{"name": name, "type": "string"} for name in ("graph", "op", "u", "v")],
}
_PARSED = fastavro.parse_schema(_SCHEMA)
_FRAME = b"\0\0\0\0\1"  # a registry's, for schema 1
_DESERIALIZING_SECONDS = 5


def inputs(bench: Bench) -> Trials:
    shape, records = bench.shape(), bench.options.records // 4

    def load(churn: int, rewrite: Callable[[Event, int], bytes]) -> Backlog:
        workload = _Rewritten(*shape, churn)
        workload.rewrite = rewrite
        topic = bench.cluster.create(bench.cluster.new_name("backlog"))
        bench.cluster.load(topic, workload, range(workload.sweeps))
        return Backlog(topic, workload)

    ttl = 2 * shape[2] + 1  # in updates, which is when the workload deletes an edge
    timed = json.dumps({"ttl": ttl, "clock": "event", "drop_isolated": False})
    fields = json.dumps({"graph": "site", "op": "action", "u": "cell", "v": "to.id"})
    avro, registry = load(records // 5, _in_avro), _serve_schema()
    return {
        "plain": partial(bench.drain, bench.backlog(shape, records)),
        "ttl": partial(bench.drain, load(records, partial(_expiring, ttl)), options=timed),
        "mapped JSON": partial(bench.drain, load(records, _renamed), input_fields=fields),
        "Avro": partial(bench.drain, avro, schema_registry_url=registry),
        DESERIALIZING: partial(_only_deserialize, bench, avro, registry),
    }


class _Rewritten(Workload):
    """`rewrite` gets each event, and how many single updates its graph has had before."""

    rewrite: Callable[[Event, int], bytes]

    def records(self, partition: int, sweeps: range) -> Iterator[tuple[bytes, bytes]]:
        steps: Counter[bytes] = Counter()
        for key, value in super().records(partition, sweeps):
            event = msgspec.json.decode(value)
            yield key, self.rewrite(event, steps[key])
            steps[key] += "op" in event


def _expiring(ttl: int, event: Event, step: int) -> bytes:
    """Once the seed is gone, time does the deleting."""
    if event.get("op") == "delete" and step >= ttl:
        event = {"graph": event["graph"], "op": "advance"}
    return msgspec.json.encode(event | {"time": step})


def _renamed(event: Event, _: int) -> bytes:
    if "op" in event:
        event |= {"action": event.pop("op"), "cell": event.pop("u"), "to": {"id": event.pop("v")}}
    return msgspec.json.encode({"site": event.pop("graph"), **event})


def _in_avro(event: Event, _: int) -> bytes:
    if "op" not in event:
        return msgspec.json.encode(event)
    body = io.BytesIO()
    fastavro.schemaless_writer(body, _PARSED, event)
    return _FRAME + body.getvalue()


def _serve_schema() -> str:
    """It stands in for a registry, which is asked once and is not timed."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.end_headers()
            self.wfile.write(json.dumps({"schema": json.dumps(_SCHEMA)}).encode())

        def log_message(self, *_: Any) -> None:
            pass

    server = HTTPServer((LOOPBACK, 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://{LOOPBACK}:{server.server_port}"


def _only_deserialize(bench: Bench, backlog: Backlog, registry: str) -> Figures:
    naming: Any = {"subject.name.strategy.type": "TOPIC"}
    deserialize = AvroDeserializer(SchemaRegistryClient({"url": registry}), conf=naming)
    context, workload = SerializationContext(backlog.topic, MessageField.VALUE), backlog.workload
    with closing(bench.cluster.consumer(BULK_READING)) as consumer:
        assign_all(consumer, backlog.topic, workload.positions_after(workload.seed_sweeps))
        deserialize(consumer.consume(1)[0].value(), context)  # connecting is not timed
        started, count = time.perf_counter(), 0
        while time.perf_counter() - started < _DESERIALIZING_SECONDS:
            if not (messages := consumer.consume(1000, 1)):
                break
            count += len([deserialize(message.value(), context) for message in messages])
            elapsed = time.perf_counter() - started
    return {"updates a second": count / elapsed, "seconds timed": elapsed}
