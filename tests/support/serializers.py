"""Writes records with third-party serializers, and drives an engine that reads them."""

import io
import json
import tempfile
from importlib import resources
from pathlib import Path

import fastavro
from google.protobuf import descriptor_pool, json_format, message_factory
from google.protobuf.descriptor_pb2 import FileDescriptorSet
from google.type import date_pb2
from grpc_tools import protoc

from pipeline.engine.engine import Engine
from pipeline.inputs.schemas import Schemas
from pipeline.kafka.wire.fetch import Fetch
from pipeline.settings import Settings
from tests.support.batches import record_batch
from tests.support.driver import sent

# The records' Kafka timestamp in ms, which is later than any event time in the tests.
_LATE = 4 * 10**12


def text(value):
    return value if value is None or isinstance(value, bytes) else json.dumps(value).encode()


def envelope(payload, **types):
    """Wrap a payload as Kafka Connect's JSON converter does. `types` has each field's schema."""
    return {"schema": struct(**types), "payload": payload}


def struct(**types):
    return {"type": "struct", "fields": [one | {"field": name} for name, one in types.items()]}


def avro_record(name, /, **types):
    fields = [{"name": field, "type": kind} for field, kind in types.items()]
    return {"type": "record", "name": name, "fields": fields}


def in_avro(schema, value):
    fastavro.schemaless_writer(body := io.BytesIO(), schema, value)
    return body.getvalue()


def compile_proto(source):
    """Compile .proto source. Returns the file descriptors of its imports, followed by its own."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "main.proto").write_text(source)
        known = [resources.files("grpc_tools") / "_proto", Path(date_pb2.__file__).parents[2]]
        flags = [f"-I{path}" for path in (folder, *known)]
        assert not protoc.main(["", *flags, "--include_imports", f"-o{folder}/all", "main.proto"])
        return list(FileDescriptorSet.FromString(Path(folder, "all").read_bytes()).file)


def protobuf_writer(source, name):
    """Make a function that serializes a message of type `name`, given the message's JSON form."""
    pool = descriptor_pool.DescriptorPool()
    for file in compile_proto(source):
        pool.Add(file)
    kind = message_factory.GetMessageClass(pool.FindMessageTypeByName(name))
    return lambda value: json_format.ParseDict(value, kind()).SerializeToString()


class SchemaDriver:
    """Feeds records to an engine, and supplies each schema that it needs, as a registry would."""

    def __init__(self, **settings):
        self.settings = Settings(**settings)
        self.schemas, self._registered, self._offset = Schemas(self.settings), {}, 0
        self.engine = Engine(self.settings, schemas=self.schemas)

    def register(self, kind, *sources, frame=None):
        """Register a schema, whose main source comes last in `sources`.

        Returns the frame: the bytes that precede a record's body and identify its schema.
        """
        frame = frame or (len(self._registered) + 1).to_bytes(5)
        texts = [one if isinstance(one, str) else json.dumps(one) for one in sources]
        self._registered[frame] = kind, {f"{at}.proto": one for at, one in enumerate(texts)}
        return frame

    def avro(self, schema, value):
        return self.register("AVRO", schema) + in_avro(schema, value)

    def send(self, *values, key=None, headers=()):
        return self.send_records([(key, value, headers) for value in values])

    def send_records(self, records):
        """Process (key, value, headers) records as one fetch. Returns their changes and rejects."""
        batch = record_batch(
            self._offset, [(text(k), text(v), h) for k, v, h in records], time=_LATE
        )
        fetch = Fetch("edges", 0, self._offset, batch, [])
        while fetch.position < fetch.end:
            if not self.engine.run(fetch, False, float("inf")):
                self._load(self.engine.needed_schema())
        self._offset, output = fetch.end, self.engine.take()
        return [
            [json.loads(one[1]) for one in sent(box)] for box in (output.changes, output.rejects)
        ]

    def edges(self):
        return edges_of(self.engine)

    def _load(self, id):
        if id.frame in self._registered:
            self.schemas.add(id, *self._registered[id.frame])
        else:
            self.schemas.add_unknown(id)


def edges_of(engine):
    return {(one.id, *sorted(edge)) for one in engine.graphs for edge in one.graph.edges()}
