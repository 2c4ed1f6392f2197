import base64
import random

import pytest
from confluent_kafka.schema_registry.confluent.type.decimal_pb2 import Decimal

from pipeline.inputs.fields import KEY, WHOLE
from pipeline.inputs.protobuf import ProtobufDecoder
from tests.support.serializers import SchemaDriver, compile_proto, protobuf_writer

ROWS = {"input_format": "rows", "input_graph": "g"}
FIRST = b"\0"  # the message index that selects the first message of a .proto file

ALL = """// Every kind of field.
syntax = "proto3";
package net.radio;
import "google/protobuf/timestamp.proto";
import "google/protobuf/wrappers.proto";
message All {
  enum Kind { PLAIN = 0; ODD = 2; }
  message Inner { sint32 depth = 1; Inner more = 2; }
  int32 a = 1; int64 b = 2; uint32 c = 3; uint64 d = 4; sint64 e = 5; fixed32 f = 6;
  sfixed64 g = 7; double h = 8; float i = 9; bool j = 10; string k = 11; Kind l = 12;
  repeated int32 m = 13; repeated string n = 14; repeated sfixed32 o = 15 [packed = false];
  map<string, int32> p = 16; .net.radio.All.Inner q = 17; radio.All.Inner r = 18;
  oneof choice { int32 s = 19; string t = 20; }
  optional int32 u = 21; google.protobuf.Timestamp v = 22; google.protobuf.StringValue w = 3000;
}"""
ZEROS = dict.fromkeys("abcdefghi", 0) | {"j": False, "l": "PLAIN"}
VALUES = {
    "a": -1, "b": -(2**63), "c": 2**32 - 1, "d": 2**64 - 1, "e": -5, "f": 2**31, "g": -7, "h": 0.1,
    "i": 0.5, "j": True, "k": "é", "l": "ODD", "m": [0, -1, 300], "n": ["", "x"], "o": [-1, 2],
    "p": {"": 1, "zero": 0}, "q": {"depth": 0, "more": {"depth": -1}}, "r": {"depth": 3}, "s": 0,
    "u": 0, "v": "2024-01-01T00:00:00.500Z", "w": "",
}  # fmt: skip


def serialized(source):
    return base64.b64encode(compile_proto(source)[-1].SerializeToString()).decode()


@pytest.mark.parametrize("form", [str, serialized])
def test_it_decodes_what_googles_library_wrote_and_survives_damage(form):
    generator, write = random.Random(0), protobuf_writer(ALL, "net.radio.All")
    decoder, refused = ProtobufDecoder({"": form(ALL)}, WHOLE), 0
    for _ in range(300):
        value = {name: one for name, one in VALUES.items() if generator.random() < 0.5}
        data = FIRST + write(value)
        assert decoder.decode(data, 0) == ZEROS | value
        try:
            decoder.decode(data[: generator.randrange(len(data))] + generator.randbytes(3), 0)
        except Exception:
            refused += 1
    assert refused > 200


def test_a_key_has_the_json_that_names_its_row_in_format_2():
    source = 'syntax = "proto3"; message Key { int64 zero = 1; string name = 2; int64 id = 3; }'
    key = ProtobufDecoder({"": source}, KEY).decode(b"\0\x18\7", 0)
    assert list(key.items()) == [("id", "7"), ("zero", "0"), ("name", "")]


def test_a_schema_as_javas_serializer_and_kafka_connect_register_it():
    source = """syntax = "proto3";
        import "confluent/meta.proto";
        import "confluent/type/decimal.proto";
        import "google/type/date.proto";
        import "google/type/latlng.proto";
        import "0.proto";
        message Link {
          confluent.type.Decimal u = 1 [(confluent.field_meta) = {
            params: [ { value: "0", key: "scale" } ]
          }];
          google.type.Date day = 2;
          repeated TagsEntry tags = 3;
          google.type.LatLng place = 4;
          other.Site site = 5;
          message TagsEntry {
            option map_entry = true;
            string key = 1;
            string value = 2;
          }
        }"""
    site = 'syntax = "proto3"; package other; message Site { string name = 1; }'
    write = protobuf_writer(
        """syntax = "proto3"; import "google/type/date.proto";
        message Link { bytes u = 1; google.type.Date day = 2; map<string, string> tags = 3; }""",
        "Link",
    )
    number = base64.b64encode(Decimal(value=b"\3\xe9", scale=1).SerializeToString()).decode()
    link = {"u": number, "day": {"year": 2024, "month": 1, "day": 2}, "tags": {"to": "b"}}
    topic = SchemaDriver(input_format="rows", input_fields={"graph": "day", "v": "tags.to"})
    assert topic.send(topic.register("PROTOBUF", site, source) + FIRST + write(link))[1] == []
    assert topic.edges() == {("2024-01-02", "100.1", "b")}


EVENT = """syntax = "proto3";
import "google/protobuf/struct.proto";
message Event {
  string graph = 1; string op = 2; int64 u = 3; int64 v = 4; int64 weight = 5; int64 time = 6;
  repeated google.protobuf.ListValue updates = 7; int64 if_revision = 8; bool dry_run = 9;
}"""


@pytest.mark.parametrize("settings", [{}, {"input_fields": {"time": "time:ms"}}])
def test_what_is_unset_is_absent_but_an_id_may_be_zero(settings):
    options = {"max_colors": 1, "ttl": 10**6, "clock": "event"}
    topic = SchemaDriver(algorithm="fewest-clashes", options=options, **settings)
    frame, write = topic.register("PROTOBUF", EVENT) + FIRST, protobuf_writer(EVENT, "Event")
    events = [
        {"op": "insert", "v": 1, "weight": 5, "time": 2 * 10**9},
        {"op": "insert", "u": 1, "v": 2**60},
        {"updates": [["insert", "a", "b"]]},
    ]
    assert topic.send(*[frame + write(event) for event in events], key=b"g")[1] == []
    assert topic.edges() == {("g", "0", "1"), ("g", "1", str(2**60)), ("g", "a", "b")}
    assert topic.engine.graphs.get("g").graph.clash_weight == 7


def test_a_nested_message_of_proto2_with_a_group_and_its_way_in_a_header():
    source = """syntax = "proto2"; message First {}
        message Second { message Edge {
          optional group Old = 1 { optional string u = 2; }
          required string u = 2; optional int32 v = 3;
        } }"""
    write, topic = protobuf_writer(source, "Second.Edge"), SchemaDriver(**ROWS)
    headers = [("__value_schema_id", topic.register("PROTOBUF", source) + b"\4\2\0")]
    values = [write({"old": {"u": "decoy"}, "u": "a", "v": 0}), write({"u": "a"})]
    _, (reject,) = topic.send(*values, headers=headers)
    assert (topic.edges(), "v must be" in reject["message"]) == ({("g", "0", "a")}, True)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"\2\2", "names no message"),
        (b"\0\x0a\x7f", "ends too soon"),
        (b"\0\x0a" + b"\xff" * 9 + b"\1", "ends too soon"),
        (b"\0\x08\1", "has another wire type"),
        (b"\0" + b"\x7b" * 10_000, "unknown wire type"),
    ],
    ids=range(5),
)
def test_a_damaged_message_is_refused(body, cause):
    topic = SchemaDriver()
    _, (reject,) = topic.send(topic.register("PROTOBUF", EVENT) + body)
    assert cause in reject["message"]


@pytest.mark.parametrize("source", ["message {", "message Edge { Missing u = 1; }"])
def test_a_schema_that_cannot_be_used_is_not_added(source):
    with pytest.raises(ValueError, match=r"line 1|does not define the type Missing"):
        ProtobufDecoder({"": source}, WHOLE)
