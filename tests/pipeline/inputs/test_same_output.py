"""The format of the input leaves no trace in the output."""

import random
from base64 import b64encode

import pytest

from coloring.ops import UPDATES
from tests.support.serializers import (
    SchemaDriver,
    avro_record,
    envelope,
    in_avro,
    protobuf_writer,
    struct,
)

GRAPHS = {"options": {"max_colors": 3, "ttl": 30, "clock": "event"}}
FIELDS = {"graph": "site", "op": "action", "u": "cell", "v": "to.id", "time": "at:ms"}
AVRO = avro_record(
    "Link",
    noise={"type": "array", "items": "double"},
    site="string",
    action={"type": "enum", "name": "Action", "symbols": ["INSERT", "DELETE"]},
    cell={"type": "bytes", "logicalType": "decimal", "precision": 9},
    to=["null", avro_record("To", id="long")],
    at={"type": "long", "logicalType": "timestamp-millis"},
)
PROTO = """syntax = "proto3";
enum Action { INSERT = 0; DELETE = 1; }
message Link {
  repeated double noise = 1; string site = 2; Action action = 3; uint32 cell = 4; To to = 5;
  int64 at = 6;
  message To { sint64 id = 1; }
}"""
COLUMNS = struct(
    cell={"type": "bytes", "name": "org.apache.kafka.connect.data.Decimal"},
    at={"type": "int64", "name": "io.debezium.time.MicroTimestamp"},
)


def random_events(count):
    """Yield random inserts and deletes, in which only edges that the graph holds are deleted.

    A table holds only the edges that its graph accepted, so it could not delete a refused edge.
    """
    generator, plain = random.Random(0), SchemaDriver(**GRAPHS)
    for step in range(count):
        graph, (u, v) = generator.choice("gh"), sorted(generator.sample(range(7), 2))
        event = {"graph": graph, "op": "insert", "u": u, "v": v, "time": 1_700_000_000 + step / 2}
        if (graph, str(u), str(v)) in plain.edges() and generator.random() < 0.5:
            event["op"], event["time"] = "delete", None
        plain.send(event)
        yield event


def renamed(event):
    row = {"site": event["graph"], "action": event["op"].upper(), "noise": [0.5]}
    at = event["time"] and round(1000 * event["time"])
    return row | {"cell": event["u"], "to": {"id": event["v"]}, "at": at}


def in_debezium(event):
    row, key = renamed(event), [event["graph"], event["u"], event["v"]]
    if event["op"] == "delete":
        return key, envelope({"op": "d", "after": None}, after=COLUMNS), []
    row |= {"cell": b64encode(bytes([event["u"]])).decode(), "at": 1000 * row["at"]}
    return key, envelope({"op": "c", "after": row}, after=COLUMNS), []


def output(topic, records):
    """Send the records, and return their changes and rejects without the quoted events.

    A reject quotes its event, and the order of that event's fields depends on the input format.
    """
    changes, rejects = topic.send_records(records)
    return changes, [reject | {"record": None} for reject in rejects]


def test_the_same_events_give_the_same_output_in_every_format():
    events = list(random_events(400))
    expected = output(SchemaDriver(**GRAPHS), [(None, event, []) for event in events])
    assert min(map(len, expected)) > 10

    rows = [renamed(event) for event in events]
    assert (
        output(SchemaDriver(input_fields=FIELDS, **GRAPHS), [(None, r, []) for r in rows])
        == expected
    )

    columns = {name: path for name, path in FIELDS.items() if name != "op"}
    topic = SchemaDriver(input_format="debezium", input_fields=columns, **GRAPHS)
    assert output(topic, map(in_debezium, events)) == expected

    topic = SchemaDriver(input_fields=FIELDS, **GRAPHS)
    frame = topic.register("AVRO", AVRO)
    values = [in_avro(AVRO, r | {"cell": bytes([r["cell"]]), "at": r["at"] or 0}) for r in rows]
    assert output(topic, [(None, frame + value, []) for value in values]) == expected

    topic, write = SchemaDriver(input_fields=FIELDS, **GRAPHS), protobuf_writer(PROTO, "Link")
    frame = topic.register("PROTOBUF", PROTO) + b"\0"
    assert output(topic, [(None, frame + write(row), []) for row in rows]) == expected


SAMPLES = {
    "u": "a", "v": "b", "vertex": "a", "group": "x", "groups": ["x", "y"], "weight": 2, "time": 5,
    "color": 3, "colors": [2, 3], "size": 2, "budget": 10, "options": {"budget": 5},
    "gap": 2, "modulo": 7, "costs": [9, 2], "cost": 50,
}  # fmt: skip


def types_of(value):
    """The Avro type and the Protobuf type of a value."""
    if isinstance(value, list):
        avro, proto = types_of(value[0])
        return {"type": "array", "items": avro}, f"repeated {proto}"
    if isinstance(value, dict):
        return {"type": "map", "values": "long"}, "map<string, int64>"
    return ("string", "string") if isinstance(value, str) else ("long", "int64")


@pytest.mark.parametrize("op", UPDATES, ids=lambda op: op.name)
def test_every_op_is_reached_with_all_its_fields_mapped(op):
    def outcome(topic, value):
        neighbor = "c" if op.name == "tie" else "b"
        topic.send({"graph": "g", "updates": [["insert", "a", neighbor], ["join", "a", "x"]]})
        changes, rejects = topic.send(value, key=b"g")
        effects = topic.engine.graphs.get("g").editor.snapshot(1000)
        return changes, [reject["message"] for reject in rejects], list(effects)

    event = {"op": op.name} | {one.name: SAMPLES[one.name] for one in op.operands}
    expected = outcome(SchemaDriver(), event)
    assert expected[1] == []
    fields = {name: f"its_{name}" for name in event}
    row = {fields[name]: value for name, value in event.items()}
    assert outcome(SchemaDriver(input_fields=fields), row) == expected

    topic, types = (
        SchemaDriver(input_fields=fields),
        {name: types_of(one) for name, one in row.items()},
    )
    schema = avro_record("Event", **{name: avro for name, (avro, _) in types.items()})
    assert outcome(topic, topic.avro(schema, row)) == expected

    declared = [f"{types[name][1]} {name} = {number};" for number, name in enumerate(row, 1)]
    source, topic = (
        f'syntax = "proto3"; message E {{ {"".join(declared)} }}',
        SchemaDriver(input_fields=fields),
    )
    value = topic.register("PROTOBUF", source) + b"\0" + protobuf_writer(source, "E")(row)
    assert outcome(topic, value) == expected
