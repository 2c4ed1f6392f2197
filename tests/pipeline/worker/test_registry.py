"""The worker's schema registry client, against a fake registry.

These tests cover the responses that the real registry of the slow tests does not give.
"""

import asyncio
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from uuid import UUID

import pytest

from coloring import ColoringError
from pipeline.inputs.schemas import SchemaId, SchemaNeeded
from pipeline.settings import Settings
from pipeline.worker import registry as module
from tests.support.serializers import avro_record

FRAME, BODY = (7).to_bytes(5), b"\2a\2b"
EDGE = {"schema": json.dumps(avro_record("Edge", u="string", v="string"))}
UNION = {"schema": '["Edge"]', "references": [{"name": "Edge", "subject": "a/b", "version": 2}]}
NO_SCHEMA = 404, {"error_code": 40403, "message": "Schema not found"}


class Answers(BaseHTTPRequestHandler):
    """A fake registry that gives each path's answers in order, and then repeats the last answer."""

    def do_GET(self):
        answers = self.server.answers.get(self.path, [(404, "?")])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        status, body = answer if isinstance(answer, tuple) else (200, answer)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def load(monkeypatch):
    def load(frame, answers):
        async def wait():
            await asyncio.wait_for(registry.load(SchemaId(frame, False)), 60)

        server.answers = answers
        registry = module.Registry(Settings(schema_registry_url=url, input_format="rows"))
        with pytest.raises(SchemaNeeded):
            registry.schemas.to_json(frame, False)
        asyncio.run(wait())
        return registry.schemas

    monkeypatch.setattr(module, "_RETRY_SECONDS", 0)
    with HTTPServer(("127.0.0.1", 0), Answers) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield load
        server.shutdown()


def test_a_reference_is_found_though_it_was_soft_deleted(load):
    answers = {"/schemas/ids/7": [UNION], "/subjects/a%2Fb/versions/2?deleted=true": [EDGE]}
    assert load(FRAME, answers).to_json(FRAME + b"\0" + BODY, False) == b'{"u":"a","v":"b"}'


def test_a_schema_is_found_by_its_guid(load):
    guid = UUID(int=5)
    schemas = load(frame := b"\1" + guid.bytes, {f"/schemas/guids/{guid}": [EDGE]})
    assert schemas.to_json(frame + BODY, False) == b'{"u":"a","v":"b"}'


def test_only_a_schema_that_the_registry_lacks_makes_rejects(load):
    with pytest.raises(ColoringError, match="schema 7 is not in the registry"):
        load(FRAME, {"/schemas/ids/7": [NO_SCHEMA]}).to_json(FRAME + BODY, False)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"schema": '"Missing"'}, "does not define the type Missing"),
        ({"schema": "message {", "schemaType": "PROTOBUF"}, "cannot be used"),
        ({"schema": "<xs/>", "schemaType": "XSD"}, "cannot be used"),
        (UNION, "Schema not found"),
        ((404, "<html>"), "check schema_registry_url"),
        ([], "check schema_registry_url"),
        ((500, {"error_code": 50001, "message": "Error in the store"}), "Error in the store"),
    ],
)
def test_with_any_other_trouble_the_input_waits(load, caplog, answer, cause):
    reference = {"/subjects/a%2Fb/versions/2?deleted=true": [NO_SCHEMA]}
    schemas = load(FRAME, {"/schemas/ids/7": [answer, answer, EDGE], **reference})
    assert schemas.to_json(FRAME + BODY, False) == b'{"u":"a","v":"b"}'
    (warning,) = caplog.messages
    assert (warning.startswith("input waits for schema 7"), cause in warning) == (True, True)
