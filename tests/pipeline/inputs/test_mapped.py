"""JSON rows and events whose fields are mapped by the `input_fields` setting."""

import json

import pytest

from pipeline import SettingsError
from pipeline.records.ops import FIELDS as EVENT_FIELDS
from pipeline.settings import Settings
from tests.support.driver import Driver, insert
from tests.support.serializers import edges_of, envelope, text

FIELDS = {"graph": "site", "u": "cell", "v": "to.id"}
ROW = {"site": 7, "cell": "Zürich", "to": {"id": 2, "cell": "decoy"}, "u": "decoy"}


@pytest.mark.parametrize(
    "value",
    [
        text(ROW),
        json.dumps(ROW, indent=2, ensure_ascii=False).encode("utf-8-sig"),
        text(ROW).replace(b'"site"', b'"s\\u0069te"'),
        text(ROW | {"loss": float("nan"), "tiny": 1e-300, "op": "delete"}),
        text(envelope(ROW, cell={"type": "string"})),
        text({"schema": None, "payload": ROW}),
        text(ROW | {"schema": {"type": "public"}, "payload": {"cell": "decoy"}}),
        text(ROW | {"__deleted": "false"}),
        b"\0\0\0\0\1" + text(ROW),
    ],
)
def test_a_row_is_an_insert(value):
    driver = Driver(input_format="rows", input_fields=FIELDS)
    assert driver.send(value, key=b"\xff") == Driver().send(insert("Zürich", 2, graph=7))


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (text({"cell": 1, "to": {"id": 2}}), "the row has no 'site': set input_graph"),
        (text(ROW | {"to": 2}), "v must be a string or an integer"),
        (b"[1]", "not a JSON object"),
        (b'{"site": ', "not JSON"),
        (b"", "not JSON"),
        (None, "tombstone"),
        (b"\0\0\0\0\1\2a", "set schema_registry_url"),
        (text(ROW | {"cell": "__debezium_unavailable_value"}), "REPLICA IDENTITY"),
    ],
)
def test_a_bad_row_is_refused_with_its_cause(value, cause):
    _, (reject,) = Driver(input_format="rows", input_fields=FIELDS).send(value, key=b"row-1")
    assert cause in reject["message"]


def test_rows_of_memberships_with_times_in_milliseconds():
    fields = {"vertex": "exam", "group": "student", "time": "at:ms"}
    options = {"ttl": 1, "clock": "event"}
    driver = Driver(input_format="rows", input_fields=fields, input_graph="all", options=options)
    rows = [("algebra", 1000), ("botany", 1999), ("chess", 2000)]
    driver.send(*[{"exam": exam, "student": "ann", "at": at} for exam, at in rows])
    assert driver.contents()["all"][1] == {"botany": 2, "chess": 1}


def test_events_keep_their_other_fields_and_their_key():
    driver = Driver(input_fields={"op": "action", "u": "from"})
    edge = {"from": "a", "v": "b"}
    driver.send(edge | {"action": "insert"}, {"updates": [["insert", "b", "c"]]}, key=b"g")
    driver.send(edge | {"action": "DELETE"}, key=b"g")
    assert edges_of(driver.engine) == {("g", "b", "c")}


@pytest.mark.parametrize(
    "fields", [{"from": "u"}, {"u": "a..b"}, {"time": "t:hours"}, {"u": "a", "group": "b"}]
)
def test_bad_fields_are_refused(fields):
    with pytest.raises(SettingsError, match="input_fields"):
        Settings(input_format="rows", input_fields=fields)


@pytest.mark.parametrize("field", [*EVENT_FIELDS, "op", "updates"])
def test_every_field_of_an_event_may_be_mapped(field):
    assert Settings(input_fields={field: "other"}).maps_input


@pytest.mark.parametrize(
    ("unit", "time"),
    [
        *[("ms", time) for time in (b"86400000", b'"86400000"', b"8.64e7", b'"8.64E+7"')],
        ("ms", b'"1970-01-02T00:00:00Z"'),
        ("us", b"86400000000"),
        ("ns", b'"86400000000000"'),
        ("d", b"1"),
        ("s", b'"86400"'),
    ],
)
def test_a_time_has_its_unit_however_it_is_written(unit, time):
    fields, options = {"time": f"at:{unit}"}, {"ttl": 1, "clock": "event"}
    driver = Driver(input_format="rows", input_fields=fields, input_graph="g", options=options)
    driver.send(b'{"u": 1, "v": 2, "at": %b}' % time)
    graph = driver.engine.graphs.get("g").graph.copy()
    graph.advance(86_400.999)
    assert graph.has_edge("1", "2")
    graph.advance(86_401)
    assert not graph.has_edge("1", "2")


@pytest.mark.parametrize("mark", ["true", True])
@pytest.mark.parametrize("fields", [{}, {"vertex": "u", "group": "v"}])
def test_an_unwrapped_row_that_is_deleted_is_taken_back(mark, fields):
    options, row = {"drop_isolated": True}, {"u": "a", "v": "b"}
    driver = Driver(input_format="rows", input_fields=fields, input_graph="g", options=options)
    driver.send(row | {"__deleted": "false"})
    assert "a" in driver.contents()["g"][1]
    driver.send(row | {"__deleted": mark})
    assert (driver.contents()["g"][1], driver.rejects) == ({}, [])


def test_an_event_whose_row_is_deleted_is_not_carried_out_again():
    changes, (reject,) = Driver(input_graph="g").send(insert(1, 2) | {"__deleted": "true"})
    assert (changes, "deleted row" in reject["message"]) == ([], True)


def test_a_row_of_only_a_schema_and_a_payload_is_no_envelope():
    fields = {"graph": "schema", "u": "payload.u", "v": "payload.v"}
    driver = Driver(input_format="rows", input_fields=fields)
    driver.send({"schema": "public", "payload": {"u": 1, "v": 2}})
    assert edges_of(driver.engine) == {("public", "1", "2")}


def test_a_number_may_be_quoted():
    driver = Driver(input_graph="g", algorithm="fewest-clashes", options={"max_colors": 1})
    driver.send(insert(1, 2) | {"weight": "5.00"}, {"op": "pin", "vertex": "007", "color": "1"})
    assert (driver.rejects, driver.engine.graphs.get("g").graph.clash_weight) == ([], 5)
    assert "007" in driver.contents()["g"][1]


@pytest.mark.parametrize(
    ("key_format", "key", "graph"),
    [
        ("", b"ABCD", "ABCD"),
        ("integer", b"ABCD", "1094861636"),
        ("integer", (-2).to_bytes(4, signed=True), "-2"),
        ("integer", (2**40).to_bytes(8), str(2**40)),
        ("integer", b"ABC", None),
        ("text", b"ABCD", "ABCD"),
        ("text", b"\tabc", "\tabc"),
        ("text", '"é"'.encode(), '"é"'),
        ("text", b"\0\0\0\xff", None),
    ],
)
def test_a_setting_names_the_format_of_keys(key_format, key, graph):
    driver, edge = Driver(input_key_format=key_format), {"op": "insert", "u": 1, "v": 2}
    changes, rejects = driver.send(edge, b"{", edge | {"graph": "named"}, key=key)
    assert [one["graph"] for one in changes] == [graph, "named"][graph is None :]
    assert {one["graph"] for one in rejects} == {graph}
    assert graph or "input_key_format" in rejects[0]["message"]
