"""In every format, an infinite number is refused, and NaN means that the field is missing."""

import json
import math

import pytest

from tests.support.serializers import SchemaDriver, avro_record, protobuf_writer

ROW = {"graph": "g", "u": "a", "v": "b"}
AVRO = avro_record("Link", graph="string", u="string", v="string", weight="double")
PROTO = """syntax = "proto3";
message Link { string graph = 1; string u = 2; string v = 3; double weight = 4; }"""


def event(driver, weight):
    return ROW | {"op": "insert", "weight": weight}


def entry(driver, weight):
    return {"graph": "g", "updates": [["insert", "a", "b", weight]]}


def row(driver, weight):
    return ROW | {"weight": weight}


def avro(driver, weight):
    return driver.avro(AVRO, ROW | {"weight": weight})


def protobuf(driver, weight):
    body = protobuf_writer(PROTO, "Link")(ROW | {"weight": json.dumps(weight)})
    return driver.register("PROTOBUF", PROTO) + b"\0" + body


def mongodb(driver, weight):
    return {"op": "c", "after": json.dumps(ROW | {"weight": {"$numberDouble": json.dumps(weight)}})}


@pytest.mark.parametrize(
    ("write", "input_format"),
    [
        (event, "events"),
        (entry, "events"),
        (row, "rows"),
        (avro, "rows"),
        (protobuf, "rows"),
        (mongodb, "debezium"),
    ],
)
def test_an_infinite_weight_is_refused_and_nan_is_the_default(write, input_format):
    driver = SchemaDriver(
        input_format=input_format, algorithm="fewest-clashes", options={"max_colors": 1}
    )
    for weight in (math.inf, -math.inf):
        changes, (reject,) = driver.send(write(driver, weight), key=b'"g"')
        assert (changes, reject["reason"], "weight" in reject["message"]) == ([], "malformed", True)
    assert driver.send(write(driver, math.nan), key=b'"g"')[1] == []
    assert driver.engine.graphs.get("g").graph.clashes() == [("a", "b", 1)]
