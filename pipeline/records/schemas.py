"""Turns Avro and Protobuf into JSON, by the schemas that a registry gave."""

import base64
import contextlib
import io
import json
import tempfile
from collections.abc import Callable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any

import msgspec

from coloring import ColoringError
from pipeline.errors import SettingsError
from pipeline.records.unwrapping import FRAME_BYTES

ToJson = Callable[[bytes], bytes]
Sources = dict[str, str]  # schemas by the name that others import them under, the main one last

_encode = msgspec.json.Encoder(enc_hook=str).encode


class SchemaNeeded(Exception):
    def __init__(self, id: int) -> None:
        self.id = id


class Schemas:
    """Each record is read by its writer's schema, so schemas may evolve freely."""

    def __init__(self) -> None:
        self._readers: dict[bytes, ToJson | str] = {}  # by frame; or why there is none

    def to_json(self, framed: bytes) -> bytes:
        reader = self._readers.get(framed[:FRAME_BYTES])
        if reader is None:
            raise SchemaNeeded(int.from_bytes(framed[:FRAME_BYTES]))
        if isinstance(reader, str):
            raise ColoringError("malformed", reader)
        try:
            return reader(framed[FRAME_BYTES:])
        except Exception as error:  # the libraries raise all kinds for damaged bytes
            id, cause = int.from_bytes(framed[:FRAME_BYTES]), type(error).__name__
            raise ColoringError(
                "malformed", f"the record does not fit schema {id} ({cause})"
            ) from None

    def add(self, id: int, kind: str, sources: Sources) -> None:
        try:
            self._readers[id.to_bytes(FRAME_BYTES)] = _READERS[kind](sources)
        except ImportError:
            fix = f'pip install "dyncolor[{kind.lower()}]"'
            raise SettingsError(f"schema {id} is {kind.title()}: {fix}") from None
        except Exception as error:
            self.refuse(id, f"cannot be used ({error!r:.200})")

    def refuse(self, id: int, fault: str) -> None:
        self._readers[id.to_bytes(FRAME_BYTES)] = f"the record's schema {id} {fault}"


def _avro(sources: Sources) -> ToJson:
    from fastavro import parse_schema, schemaless_reader

    named: dict[str, Any] = {}
    *_, schema = [parse_schema(json.loads(text), named) for text in sources.values()]
    return lambda data: _encode(schemaless_reader(io.BytesIO(data), schema, None))


def _protobuf(sources: Sources) -> ToJson:
    from google.protobuf import descriptor_pool, json_format, message_factory

    pool = descriptor_pool.DescriptorPool()
    *_, main = [pool.AddSerializedFile(file.SerializeToString()) for file in _compiled(sources)]
    messages = list(main.message_types_by_name.values())

    def to_json(data: bytes) -> bytes:
        # First comes the way to the message among the file's. An empty one leads to the first.
        stream = io.BytesIO(data)
        first, *inner = [_zigzag(stream) for _ in range(_zigzag(stream))] or [0]
        descriptor = messages[first]
        for index in inner:
            descriptor = descriptor.nested_types[index]
        message = message_factory.GetMessageClass(descriptor).FromString(stream.read())
        fields = json_format.MessageToDict(
            message, always_print_fields_with_no_presence=True, preserving_proto_field_name=True
        )
        return _encode(fields)

    return to_json


def _compiled(sources: Sources) -> Iterator[Any]:
    """The descriptors of the files and of all that they import, the main one last."""
    from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
    from grpc_tools import protoc

    with tempfile.TemporaryDirectory() as name:
        folder, given = Path(name, "sources"), FileDescriptorSet()
        for path, text in sources.items():
            if not (file := (folder / path).resolve()).is_relative_to(folder.resolve()):
                raise ValueError(f"{path} is no name for an import")
            file.parent.mkdir(parents=True, exist_ok=True)
            with contextlib.suppress(ValueError):  # some registries keep a descriptor, in base64
                given.file.append(
                    FileDescriptorProto.FromString(base64.b64decode(text, None, True))
                )
                given.file[-1].name = path
                continue
            file.write_text(text, encoding="utf-8")
        Path(name, "given").write_bytes(given.SerializeToString())
        known = resources.files("grpc_tools") / "_proto"
        flags = [f"-I{folder}", f"-I{known}", f"--descriptor_set_in={name}/given"]
        if protoc.main(["protoc", *flags, "--include_imports", f"-o{name}/all", path]):
            raise ValueError("protoc refuses it")
        return iter(FileDescriptorSet.FromString(Path(name, "all").read_bytes()).file)


def _zigzag(stream: io.BytesIO) -> int:
    number = shift = 0
    while (byte := stream.read(1)[0]) >= 0x80:
        number, shift = number | (byte & 0x7F) << shift, shift + 7
    return (number | byte << shift) >> 1


_READERS: dict[str, Callable[[Sources], ToJson]] = {
    "AVRO": _avro,
    "PROTOBUF": _protobuf,
    "JSON": lambda _: bytes,
}
