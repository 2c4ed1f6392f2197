"""Avro and Protobuf, through a real registry."""

import base64
import json
import ssl
import threading
import urllib.error
import urllib.request
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from confluent_kafka.schema_registry import Schema, SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.schema_registry.protobuf import ProtobufSerializer
from confluent_kafka.serialization import MessageField, SerializationContext
from google.type.postal_address_pb2 import PostalAddress
from msgspec.structs import replace

from pipeline import Client
from tests.support.certificates import Authority
from tests.support.neighbors import SchemaRegistry
from tests.support.topics import (
    Operator,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]

ROWS = {"input_format": "rows", "input_graph": "g", "input_fields": {"u": "cell", "v": "to.id"}}
TO = {"type": "record", "name": "To", "fields": [{"name": "id", "type": "long"}]}
FIELDS = [{"name": "cell", "type": ["null", "string"]}, {"name": "to", "type": TO}]


@pytest.fixture(scope="module")
def registry(tmp_path_factory):
    running = SchemaRegistry(tmp_path_factory.mktemp("registry"))
    yield running
    running.process.stop(grace=0)


@pytest.fixture(autouse=True)
def topic(settings):
    Operator(settings).create("edges", 1)


def avro(registry, settings, fields, row):
    schema = json.dumps({"type": "record", "name": "Link", "fields": fields})
    serialize = AvroSerializer(SchemaRegistryClient({"url": registry.url}), schema)
    return {"value": serialize(row, SerializationContext(settings.prefix, MessageField.VALUE))}


def edges(worker):
    return {"".join(sorted(edge)) for edge in json.loads(worker.get("/graphs/g/edges"))["edges"]}


def test_avro_evolves_and_only_what_cannot_be_read_is_refused(registry, settings, start_worker):
    seen = {"name": "seen", "type": {"type": "long", "logicalType": "timestamp-millis"}}
    first = avro(registry, settings, FIELDS, {"cell": "a", "to": {"id": 1}})
    later = {"seen": datetime.now(UTC), "cell": "é", "to": {"id": 2}}
    records = [first, {"value": b"\0\0\1\0\0??"}, {"value": first["value"][:6]}]
    produce(settings, [*records, avro(registry, settings, [seen, *FIELDS], later)])
    worker = start_worker(schema_registry_url=registry.url, **ROWS)
    wait_until_processed(settings)
    assert edges(worker) == {"1a", "2é"}
    unknown, cut = (reject["message"] for reject in read_records(settings, "rejects"))
    assert ("is not in the registry" in unknown, "does not fit schema" in cut) == (True, True)


def test_protobuf(registry, settings, start_worker):
    source = """syntax = "proto3";
        import "google/protobuf/timestamp.proto";
        message To { int64 id = 1; }
        message Link { string cell = 1; To to = 2; google.protobuf.Timestamp seen = 3; }"""
    client = SchemaRegistryClient({"url": registry.url})
    frame = client.register_schema(settings.prefix, Schema(source, "PROTOBUF")).to_bytes(5)
    second_message = b"\2\2"
    # The second link omits its id, which therefore has the default value 0.
    links = [b"\x0a\1a\x12\2\x08\5", b"\x0a\1b\x12\0"]
    produce(settings, [{"value": frame + second_message + link} for link in links])
    worker = start_worker(schema_registry_url=registry.url, **ROWS)
    wait_until_processed(settings)
    assert (read_records(settings, "rejects"), edges(worker)) == ([], {"5a", "0b"})


def test_protobuf_as_confluents_python_client_registers_it(registry, settings, start_worker):
    serialize = ProtobufSerializer(PostalAddress, SchemaRegistryClient({"url": registry.url}))
    address = PostalAddress(locality="Bern", postal_code="3001", address_lines=["a", "b"])
    context = SerializationContext(settings.prefix, MessageField.VALUE)
    produce(settings, [{"value": serialize(address, context)}])
    fields = {"input_fields": {"u": "locality", "v": "postal_code"}}
    worker = start_worker(schema_registry_url=registry.url, **ROWS | fields)
    wait_until_processed(settings)
    assert (read_records(settings, "rejects"), edges(worker)) == ([], {"3001Bern"})


def test_the_colors_topic_in_avro(registry, settings, start_worker):
    table = {"colors_topic": f"{settings.prefix}.colors", "colors_format": "avro"}
    table["schema_registry_url"] = registry.url
    start_worker(partitions=1, **table)
    with Client(settings) as client:
        client.insert("g", "a", "é")
        client.remove_vertex("g", "a")
        client.wait()
    deserialize, held = AvroDeserializer(SchemaRegistryClient({"url": registry.url})), {}
    for message in read_messages(replace(settings, **table), "colors"):
        key, value = [
            deserialize(data, SerializationContext(message.topic(), field))
            for data, field in [(message.key(), "key"), (message.value(), "value")]
        ]
        held[key["graph"], key["vertex"]] = value and value["vertex"]
    assert held == {("g", "a"): None, ("g", "é"): "é"}


def test_a_registry_that_is_down_or_refuses_makes_the_lane_wait(
    registry, settings, start_worker, tmp_path
):
    class Gate(BaseHTTPRequestHandler):
        """A proxy that puts TLS and a password in front of the registry."""

        def do_GET(self):
            if self.headers["Authorization"] != f"Basic {base64.b64encode(b'ann:right').decode()}":
                return self.send_error(401)
            with urllib.request.urlopen(registry.url + self.path) as reply:
                self.send_response(200)
                self.end_headers()
                return self.wfile.write(reply.read())

    authority, password = Authority(tmp_path, "authority"), tmp_path / "password"
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(*authority.issue("gate"))
    password.write_text("wrong")
    plain = {"value": json.dumps({"cell": "j", "to": {"id": 0}})}
    produce(settings, [plain, avro(registry, settings, FIELDS, {"cell": "a", "to": {"id": 1}})])
    with ThreadingHTTPServer(("127.0.0.1", 0), Gate, bind_and_activate=False) as gate:
        gate.server_bind()
        worker = start_worker(
            schema_registry_url=f"https://127.0.0.1:{gate.server_address[1]}",
            schema_registry_cafile=str(authority.file),
            schema_registry_username="ann",
            schema_registry_password_file=str(password),
            **ROWS,
        )
        eventually(lambda: "Connection refused" in worker.log, "the outage to be logged")
        gate.server_activate()
        gate.socket = tls.wrap_socket(gate.socket, server_side=True)
        threading.Thread(target=gate.serve_forever, daemon=True).start()
        eventually(lambda: "check schema_registry_username" in worker.log, "the refusal")
        assert (edges(worker), worker.metric("lag_records")) == ({"0j"}, 1)
        password.write_text("right")
        wait_until_processed(settings)
        gate.shutdown()
    assert (edges(worker), read_records(settings, "rejects")) == ({"0j", "1a"}, [])
