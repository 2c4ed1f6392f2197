"""Keys and events that a serializer has quoted or wrapped, which need no setting to be read."""

import json

import pytest

from pipeline.engine.engine import Engine
from pipeline.settings import Settings
from tests.support import serializers
from tests.support.driver import Driver, run, sent
from tests.support.serializers import SchemaDriver, text

EDGE = {"op": "insert", "u": "a", "v": "b"}
FRAME = b"\0\0\0\0\7"
DECIMAL = {"type": "bytes", "name": "org.apache.kafka.connect.data.Decimal"}


def envelope(payload, **types):
    return text(serializers.envelope(payload, **types))


@pytest.mark.parametrize(
    ("key", "graph"),
    [
        (b'"q2"', "q2"),
        (text("Zürich"), "Zürich"),
        ((42).to_bytes(8), "42"),
        ((70_000).to_bytes(4), "70000"),
        (envelope("q2"), "q2"),
        (envelope({"id": 7}), "7"),
        (envelope({"id": "A+k="}, id=DECIMAL), "1001"),
        (FRAME + b'"q2"', "q2"),
        (b'"half', '"half'),
        (b"{braces}", "{braces}"),
        (b"1.50", "1.50"),
    ],
)
def test_a_key_with_one_meaning_names_the_graph(key, graph):
    (record,), _ = Driver().send(EDGE, key=key)
    assert record["graph"] == graph


@pytest.mark.parametrize(
    ("key", "cause"),
    [
        ((2**40).to_bytes(8), "the key is binary"),
        (FRAME + b"\4q2", "the key is binary"),
        (envelope({"site": 1, "cell": 2}), "the key has 2 fields"),
        (envelope(None), "the key must be a string or an integer"),
        (b'""', "the key is empty"),
    ],
)
def test_any_other_key_is_refused_unless_the_record_names_its_graph(key, cause):
    (record,), (reject,) = Driver().send(EDGE, EDGE | {"graph": "g"}, key=key)
    assert (record["graph"], reject["graph"], cause in reject["message"]) == ("g", None, True)


def test_a_forwarded_key_is_not_unwrapped_again():
    engines = [Engine(Settings(), home=home, homes=2) for home in range(2)]
    for engine in engines:
        run(engine, [(text('"q"'), text(EDGE), [])])
    ((home, forwards),) = [pair for one in engines for pair in one.take().forwards.items()]
    run(engines[home], sent(forwards), forwarded=True)
    assert engines[home].graphs.ids() == ['"q"']


@pytest.mark.parametrize(
    "value",
    [
        envelope(EDGE),
        envelope(json.dumps(EDGE)),
        FRAME + text(EDGE),
        text({"OP": "INSERT", "U": "a", "V": "b"}),
        text({"Updates": [["Insert", "a", "b"]]}),
        text(EDGE | {"score": float("nan"), "limits": [float("-inf")]}),
    ],
)
def test_a_wrapped_or_loosely_written_event_is_taken(value):
    assert Driver().send(value, key=b"g") == Driver().send(EDGE, key=b"g")


def test_a_whole_float_is_a_color_and_an_entry_is_quoted_from_inside_an_envelope():
    updates = [["pin", "a", 3.0], ["pin", "b", 3.5]]
    (record,), (reject,) = Driver().send(envelope({"updates": updates}), key=b"g")
    assert (record["changes"][0]["color"], reject["record"]) == (3, '["pin","b",3.5]')


def test_an_envelope_gives_its_decimals_as_numbers():
    (record,), _ = Driver().send(envelope(EDGE | {"u": "A+k="}, u=DECIMAL), key=b"g")
    assert {change["vertex"] for change in record["changes"]} == {"1001", "b"}


@pytest.mark.parametrize("settings", [{}, {"input_format": "rows"}])
@pytest.mark.parametrize(
    ("value", "header", "cause"),
    [
        (FRAME + b"\2a\2b", None, "set schema_registry_url"),
        (b"\0\1\0\0\0\2a\2b", None, "set schema_registry_url"),
        (b"\2a\2b", ("__value_schema_id", b"\1" + bytes(16)), "set schema_registry_url"),
        (b"\0" + (7).to_bytes(8) + b"\2a\2b", None, "Apicurio"),
        (b"\2a\2b", ("apicurio.value.globalId", (7).to_bytes(8)), "Apicurio"),
        (b"\3\0" + bytes(range(16)) + b"\2a\2b", None, "AWS Glue"),
    ],
)
def test_a_framing_that_is_not_read_is_named(settings, value, header, cause):
    engine = Engine(Settings(**settings))
    run(engine, [(b"g", value, [header] if header else [])])
    assert cause in json.loads(sent(engine.take().rejects)[0][1])["message"]


def test_json_needs_no_schema_whatever_its_headers_say():
    headers = [("apicurio.value.globalId", bytes(8)), ("__value_schema_id", None), ("", b"")]
    assert SchemaDriver().send(EDGE, key=b"g", headers=headers) == SchemaDriver().send(
        EDGE, key=b"g"
    )
