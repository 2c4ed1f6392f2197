import io
import json
import random
from datetime import UTC, date, datetime, time
from decimal import Decimal
from uuid import UUID

import fastavro
import msgspec
import pytest

from pipeline.inputs.avro import AvroDecoder
from pipeline.inputs.fields import KEY, Wanted
from pipeline.kafka.wire.fetch import Fetch
from tests.support.batches import record_batch
from tests.support.serializers import SchemaDriver, avro_record, in_avro, text

ROWS = {"input_format": "rows", "input_graph": "g"}
EDGE = avro_record("Edge", u="string", v="string")
AB = {"u": "a", "v": "b"}


def logical(kind, name, **more):
    return {"type": kind, "logicalType": name, **more}


SCALARS = [
    ("null", [None]),
    ("boolean", [True, False]),
    ("int", [0, -1, 2**31 - 1]),
    ("long", [64, -(2**63), 2**63 - 1]),
    ("float", [0.5]),
    ("double", [-1e29]),
    ("bytes", [b"", b"\xff"]),
    ("string", ["", 'é"\n' * 50]),
    (logical("bytes", "decimal", precision=40, scale=2), [Decimal("-1001.50"), Decimal("0.00")]),
    (logical("int", "date"), [date(1969, 12, 31)]),
    (logical("int", "time-millis"), [time(1, 2, 3, 4000)]),
    (logical("long", "timestamp-millis"), [datetime(2024, 1, 1, tzinfo=UTC)]),
    (logical("long", "timestamp-micros"), [datetime(1960, 1, 1, 0, 0, 0, 1, tzinfo=UTC)]),
    (logical("long", "local-timestamp-micros"), [datetime(2024, 1, 1)]),
    (logical("string", "timestamp-millis"), ["a type that does not fit is ignored"]),
    (logical("string", "uuid"), [UUID(int=2**100)]),
]


def random_typed(generator, depth):
    """A random Avro schema, and a value that conforms to it."""
    name, kind = f"T{generator.getrandbits(40)}", generator.randrange(8 if depth else 4)
    if kind == 0:
        return {"type": "enum", "name": name, "symbols": ["A", "B"]}, generator.choice("AB")
    if kind == 1:
        return {"type": "fixed", "name": name, "size": 3}, generator.randbytes(3)
    if kind < 4:
        schema, values = generator.choice(SCALARS)
        return schema, generator.choice(values)
    if kind == 4:
        return random_record(generator, depth - 1)
    schema, value = random_typed(generator, depth - 1)
    if kind == 5:
        return {"type": "array", "items": schema}, [value] * generator.randrange(3)
    if kind == 6:
        return {"type": "map", "values": schema}, dict.fromkeys(
            "ké"[: generator.randrange(3)], value
        )
    is_union = schema == "null" or isinstance(schema, list)
    return (schema, value) if is_union else (["null", schema], generator.choice([None, value]))


def random_record(generator, depth):
    typed = {name: random_typed(generator, depth) for name in "abcd"}
    schema = avro_record(f"R{generator.getrandbits(40)}", **{k: v[0] for k, v in typed.items()})
    return schema, {name: value for name, (_, value) in typed.items()}


def test_it_decodes_what_fastavro_does_and_survives_damage():
    generator, refused = random.Random(0), 0
    for _ in range(300):
        schema, value = random_record(generator, 3)
        data = in_avro(schema, value)
        expected = fastavro.schemaless_reader(io.BytesIO(data), schema)
        whole = AvroDecoder([json.dumps(schema)], KEY)
        assert msgspec.json.encode(whole.decode(data, 0)) == msgspec.json.encode(expected)
        last = AvroDecoder([json.dumps(schema)], Wanted({"d": KEY})).decode(data, 0)
        assert msgspec.json.encode(last) == msgspec.json.encode({"d": expected["d"]})
        try:
            whole.decode(data[: generator.randrange(len(data) + 1)] + generator.randbytes(3), 0)
        except (ValueError, OverflowError):
            refused += 1
    assert 100 < refused < 300


def test_a_block_may_give_its_size():
    schema = json.dumps({"type": "array", "items": "int"})
    assert AvroDecoder([schema], KEY).decode(b"\3\4\2\4\2\6\0", 0) == [1, 2, 3]


def test_a_record_waits_for_its_schema_and_those_before_it_do_not():
    topic, frame = SchemaDriver(**ROWS), b"\0\0\0\0\5"
    values = [text(AB), frame + in_avro(EDGE, {"u": "c", "v": "d"})]
    fetch = Fetch("edges", 0, 0, record_batch(0, [(None, value, []) for value in values]), [])
    for _ in range(2):
        assert not topic.engine.run(fetch, False, float("inf"))
        assert (fetch.position, str(topic.engine.needed_schema())) == (1, "5")
    topic.schemas.add(topic.engine.needed_schema(), "AVRO", {"": json.dumps(EDGE)})
    assert topic.engine.run(fetch, False, float("inf"))
    assert topic.edges() == {("g", "a", "b"), ("g", "c", "d")}


def test_a_schema_may_be_a_union_of_references():
    others = [avro_record("net.Note", text="string"), EDGE | {"namespace": "net"}]
    topic = SchemaDriver(**ROWS)
    frame = topic.register("AVRO", *others, ["net.Note", "net.Edge"])
    assert topic.send(frame + b"\2" + in_avro(EDGE, AB))[1] == []
    assert topic.edges() == {("g", "a", "b")}


def test_what_is_not_mapped_cannot_spoil_a_record():
    written = avro_record("Edge", until="long", id="string", name="bytes", u="string", v="string")
    until, id = logical("long", "timestamp-micros"), logical("string", "uuid")
    schema = avro_record("Edge", until=until, id=id, name="string", u="string", v="string")
    schema["fields"][0]["default"] = "never"
    topic, odd = SchemaDriver(**ROWS), {"until": 2**63 - 1, "id": "", "name": b"\xff"}
    assert topic.send(topic.register("AVRO", schema) + in_avro(written, odd | AB))[1] == []
    assert topic.edges() == {("g", "a", "b")}


@pytest.mark.parametrize("frame", [(2**24).to_bytes(5), (2**31 - 1).to_bytes(5), b"\1" + b"g" * 16])
def test_a_schema_is_named_before_the_value_or_in_a_header(frame):
    topic, body = (
        SchemaDriver(),
        in_avro(
            schema := avro_record("E", op="string", vertex="int"), {"op": "add_vertex", "vertex": 0}
        ),
    )
    topic.register("AVRO", schema, frame=frame)
    headers = [
        ("__value_schema_id", frame),
        ("__key_schema_id", topic.register("AVRO", '"string"')),
    ]
    (record,), _ = topic.send(body, key=in_avro("string", "city"), headers=headers)
    assert record["graph"] == "city"
    assert frame[0] or topic.send(frame + body, key=b"town")[0][0]["graph"] == "town"


@pytest.mark.parametrize(
    ("schema", "body", "cause"),
    [
        (EDGE, b"\x7e", "ends too soon"),
        (EDGE, b"\1", "ends too soon"),
        (EDGE, b"\2\xff\2b", "utf-8"),
        (["null", EDGE], b"\4", "invalid index"),
        (avro_record("Many", x={"type": "array", "items": "null"}), b"\xfe" * 8 + b"\1", "items"),
        (avro_record("Deep", x=["null", "Deep"]), b"\2" * 10_000, "too deep"),
    ],
    ids=range(6),
)
def test_a_damaged_record_is_refused(schema, body, cause):
    topic = SchemaDriver(**ROWS)
    _, (reject,) = topic.send(topic.register("AVRO", schema) + body)
    assert ("does not fit schema 1" in reject["message"], cause in reject["message"]) == (
        True,
        True,
    )
