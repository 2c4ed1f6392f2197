"""Debezium's change events. A graph must hold exactly the table's rows that were not rejected."""

import json
import random
from base64 import b64encode

import pytest

from pipeline.engine.engine import Engine
from pipeline.kafka.layout import Layout
from pipeline.kafka.wire.fetch import Fetch
from pipeline.settings import Settings
from pipeline.state.metadata import TRUNCATING
from tests.support.batches import record_batch
from tests.support.driver import Driver, run, sent
from tests.support.serializers import SchemaDriver, avro_record, edges_of, envelope, struct, text

TABLE = {"input_format": "debezium", "input_fields": {"graph": "site"}}
UNAVAILABLE = "__debezium_unavailable_value"
GRAPHS = {
    "odd cycles": {"algorithm": "bipartite"},
    "few colors": {"options": {"max_colors": 2}},
    "weights": {"algorithm": "fewest-clashes", "options": {"max_colors": 1}},
}


def change(**after):
    return {"op": "u", "before": None, "after": {"site": "g"} | after}


def history(seed, count):
    """Yield random changes to a table, as Debezium would report them for PostgreSQL.

    Each step has a row's key, the records of the change, and the row after the change.
    """
    generator, rows = random.Random(seed), {}
    for _ in range(count):
        key = generator.randrange(20)
        old = rows.pop(key, None)
        if old and generator.random() < 0.3:
            deletion = {"op": "d", "before": {"site": "", "u": "", "v": ""}, "after": None}
            values = generator.choice([[deletion, None], [None], [{"__deleted": "true"}]])
        else:
            new = {
                "site": generator.choice([*"aaaaabbb", None]),
                "u": generator.choice([*"wwxxyyzz", None]),
                "v": generator.choice("wxyz"),
                "weight": generator.choice([None, 1, 2, 3, 5, 5, 0]),
            }
            kept = [name for name in new if old and generator.random() < 0.5]
            rows[key] = new = new | {name: old[name] for name in kept}
            left_out = [name for name in kept if name != "weight" and generator.random() < 0.3]
            after = new | {name: UNAVAILABLE for name in left_out if old["site"] and old["u"]}
            values = [generator.choice([change(**after), after | {"__deleted": "false"}])]
        yield key, values * generator.choice([1, 1, 2]), rows.get(key)


class Model:
    """The accepted rows, where a row is accepted unless its last record has a reject."""

    def __init__(self, has_weights):
        self.rows, self._has_weights, self.reasons = {}, has_weights, set()

    def follow(self, key, row, rejects):
        self.reasons |= {reject["reason"] for reject in rejects}
        self.rows.pop(key, None)
        if row and not rejects:
            self.rows[key] = row

    def check(self, engines):
        weights = {}
        for row in self.rows.values():
            edge = row["site"], *sorted([row["u"], row["v"]])
            weights[edge] = max(weights.get(edge, 1), row["weight"] or 1)
        assert set().union(*map(edges_of, engines)) == weights.keys()
        graphs = [stored for engine in engines for stored in engine.graphs]
        for stored in graphs if self._has_weights else ():
            total = sum(weight for edge, weight in weights.items() if edge[0] == stored.id)
            assert stored.graph.clash_weight == total  # with one color, every edge clashes


@pytest.mark.parametrize("kind", GRAPHS)
@pytest.mark.parametrize("seed", range(2))
def test_a_graph_equals_its_accepted_rows_through_repeats_and_restarts(seed, kind):
    driver, model = (
        Driver(snapshot_min_bytes=500, **TABLE, **GRAPHS[kind]),
        Model(kind == "weights"),
    )
    for step, (key, values, row) in enumerate(history(seed, 300)):
        wrapped = {"schema": {"type": "struct", "version": step}, "payload": {"id": key}}
        for value in values:
            model.follow(key, row, driver.send(value, key=text(wrapped))[1])
            model.check([driver.engine])
        if step % 11 == 0:
            driver.restart()
    assert len(model.rows) > 3
    assert len(model.reasons) == (2 if kind == "weights" else 3)
    driver.send({"op": "t", "source": {}})
    driver.restart()
    assert (edges_of(driver.engine), driver.engine.graphs.metadata) == (set(), {})


@pytest.mark.parametrize("kind", GRAPHS)
def test_rows_and_their_graphs_may_have_different_homes(kind):
    layout, settings = Layout({"edges": 3}, 2**20, None), Settings(**TABLE, **GRAPHS[kind])
    engines = [Engine(settings, home=home, homes=3, layout=layout) for home in range(3)]
    model, offset = Model(kind == "weights"), 0
    for key, values, row in history(7, 300):
        for value in values:
            run(engines[key % 3], [(text(key), text(value), [])], key % 3, offset := offset + 1)
            outputs = [engines[key % 3].take()]
            for home, forwards in outputs[0].forwards.items():
                run(engines[home], sent(forwards), forwarded=True)
                outputs.append(engines[home].take())
            rejects = [json.loads(value) for one in outputs for _, value in one.rejects]
            model.follow(key, row, rejects)
            model.check(engines)
    run(engines[0], [(None, text({"op": "t"}), [])])
    assert b"needs a topic with one partition" in sent(engines[0].take().rejects)[0][1]


def test_a_refused_row_neither_keeps_an_edge_nor_takes_it_away():
    driver = Driver(algorithm="bipartite", **TABLE)
    for key, (u, v) in enumerate(["ab", "bc", "ca", "ca"]):
        driver.send(change(u=u, v=v), key=text(key))
    assert [reject["reason"] for reject in driver.rejects] == ["odd_cycle"] * 2
    driver.send(None, key=b"0")
    driver.send(change(u="a", v="c"), key=b"4")
    driver.send(None, key=b"2")
    assert edges_of(driver.engine) == {("g", "b", "c"), ("g", "a", "c")}
    driver.send(None, key=b"4")
    assert edges_of(driver.engine) == {("g", "b", "c")}


def test_a_column_that_debezium_leaves_out_keeps_its_value():
    driver = Driver(**TABLE)
    driver.send(change(u="z", v="a"), change(site=UNAVAILABLE, u=UNAVAILABLE, v="b"), key=b"1")
    assert (edges_of(driver.engine), driver.rejects) == ({("g", "b", "z")}, [])
    _, (reject,) = driver.send(change(u=b64encode(UNAVAILABLE.encode()).decode(), v="b"), key=b"2")
    assert "REPLICA IDENTITY" in reject["message"]


def test_memberships_are_followed_too():
    fields = {"graph": "site", "vertex": "exam", "group": "student"}
    driver = Driver(input_format="debezium", input_fields=fields)
    driver.send(change(exam="algebra", student="ann"), key=b"1")
    driver.send(change(exam="botany", student="ann"), key=b"2")
    driver.send(change(exam="chess", student=UNAVAILABLE), key=b"1")
    assert driver.engine.graphs.get("g").graph.members("ann") == ["botany", "chess"]


def test_the_rows_that_format_2_noted_are_still_followed():
    driver, edge = Driver(**TABLE), b'{"graph":"g","op":"delete","u":"a","v":"b"}'
    run(driver.engine, [(b"g", b'{"op":"insert","u":"a","v":"b"}', [])] * 2, forwarded=True)
    assert driver.engine.graphs.metadata == {b"c" + edge: 2}
    for key in (b"1", b"2"):
        driver.engine.graphs.set_metadata(b"r" + key, edge)
    driver.send(change(u=UNAVAILABLE, v="a"), None, key=b"1")
    assert (edges_of(driver.engine), driver.rejects) == ({("g", "a", "b")}, [])
    _, (reject,) = driver.send(change(u=UNAVAILABLE, v="c"), key=b"2")
    assert (edges_of(driver.engine), "REPLICA IDENTITY" in reject["message"]) == (set(), True)


def test_events_that_were_forwarded_under_another_input_format_are_carried_out():
    engine, path = Engine(Settings(**TABLE)), [["insert", 1, 2], ["insert", 2, 3]]
    events = [{"updates": path}, {"op": "delete", "u": 1, "v": 2}]
    run(engine, [(b"g", text(event), []) for event in events], forwarded=True)
    assert edges_of(engine) == {("g", "2", "3")}


def test_a_truncate_goes_on_in_steps_until_the_table_is_empty():
    engine, rows = Engine(Settings(**TABLE)), [change(u=n, v=n + 1) for n in range(2500)]
    run(engine, [(text(key), text(row), []) for key, row in enumerate(rows)])
    assert len(edges_of(engine)) == 2500
    run(engine, [(None, text({"op": "t"}), []), (b"7", text(rows[7]), [])])
    assert edges_of(engine) == {("g", "7", "8")}


def test_the_state_shows_a_truncate_that_is_half_done():
    engine = Engine(Settings(**TABLE))
    run(engine, [(text(n), text(change(u=n, v=n + 1)), []) for n in range(2500)])
    fetch, seen = Fetch("edges", 0, 0, record_batch(0, [(None, text({"op": "t"}), [])]), []), []
    while fetch.position < fetch.end:
        engine.run(fetch, False, 0)
        seen.append(TRUNCATING in engine.graphs.metadata)
    assert seen == [True, True, False]


@pytest.mark.parametrize(
    ("value", "cause", "is_kept"),
    [
        (change(u="a", v=None), "v must be a string", False),
        (change(site=None, u="a", v="b"), "the row has no 'site'", False),
        (change(u="a", v="b", metadata="?" * 300), "max_event_bytes", False),
        ({"site": "g", "u": "a", "v": "c"}, "not a Debezium change event", True),
        ({"op": "u", "after": None}, "capture.mode", True),
    ],
)
def test_a_row_that_turns_bad_no_longer_names_its_edge(value, cause, is_kept):
    driver = Driver(max_event_bytes=300, **TABLE)
    _, (reject,) = driver.send(change(u="a", v="b"), value, key=b"1")
    assert (cause in reject["message"], len(edges_of(driver.engine))) == (True, is_kept)


def test_a_row_needs_a_key():
    _, (reject,) = Driver(**TABLE).send(change(u="a", v="b"))
    assert "give the table a primary key" in reject["message"]


def decimal(scale):
    name = "org.apache.kafka.connect.data.Decimal"
    return {"type": "bytes", "name": name, "parameters": {"scale": str(scale)}}


def named(name):
    return {"type": "int64", "name": f"io.debezium.{name}"}


@pytest.mark.parametrize(
    ("schema", "value", "id"),
    [
        (decimal(0), "A+k=", "1001"),
        (decimal(2), "/Bc=", "-10.01"),
        (decimal(2), 1001.0, "1001.00"),
        (decimal(0), b64encode((10**37 + 1).to_bytes(16)).decode(), str(10**37 + 1)),
        (named("data.VariableScaleDecimal"), {"scale": -2, "value": "A+k="}, "100100"),
        (named("time.Date"), 19_723, "2024-01-01"),
        (named("time.Timestamp"), 1000, "1970-01-01T00:00:01Z"),
        (named("time.MicroTimestamp"), 1000, "1970-01-01T00:00:00.001000Z"),
        (named("time.NanoTimestamp"), 1000, "1970-01-01T00:00:00.000001Z"),
        ({"type": "string", "name": "io.debezium.data.Uuid"}, "A+k=", "A+k="),
    ],
)
def test_a_column_is_read_by_its_type(schema, value, id):
    driver, after = Driver(**TABLE), struct(u=schema, unmapped=decimal(0))
    driver.send(envelope(change(u=value, v="~", unmapped="?"), after=after), key=b"1")
    assert (edges_of(driver.engine), driver.rejects) == ({("g", id, "~")}, [])


def test_a_json_schema_of_the_registry_has_the_types_too():
    scaled = {
        "title": "org.apache.kafka.connect.data.Decimal",
        "connect.parameters": {"scale": "1"},
    }
    after = {"oneOf": [{"type": "null"}, {"type": "object", "properties": {"u": scaled}}]}
    topic = SchemaDriver(**TABLE)
    frame = topic.register("JSON", {"type": "object", "properties": {"after": after}})
    topic.send(frame + text(change(u="A+k=", v="b")), key=b"1")
    assert topic.edges() == {("g", "100.1", "b")}


def test_a_date_counts_days_and_an_infinite_one_is_refused():
    driver = Driver(options={"ttl": 86_401, "clock": "event"}, **TABLE)
    for key, day in enumerate([19_723, 19_724, 19_725, 2**31 - 1]):
        row = change(u=key, v="hub", time=day)
        driver.send(envelope(row, after=struct(time=named("time.Date"))), key=text(key))
    assert edges_of(driver.engine) == {("g", "1", "hub"), ("g", "2", "hub")}
    assert ["time must be" in reject["message"] for reject in driver.rejects] == [True]


@pytest.mark.parametrize("schema", [decimal(0), decimal(10**9), named("time.Date"), {"fields": 1}])
@pytest.mark.parametrize("column", ["not base64", [1]])
def test_a_value_that_does_not_fit_its_envelope_is_refused(schema, column):
    value = envelope(change(u=column, v="b"), after=struct(u=schema))
    _, (reject,) = Driver(**TABLE).send(value, key=b"1")
    assert "does not fit its own schema" in reject["message"]


def test_a_key_in_avro_names_its_row_as_in_format_2():
    day = {"type": "int", "connect.name": "io.debezium.time.Date"}
    number = {"type": "bytes", "logicalType": "decimal", "precision": 9, "scale": 0}
    key = avro_record("Key", id=number, day=day)
    after = avro_record("Value", site=day, u=number, v="string")
    topic = SchemaDriver(**TABLE)
    value = topic.avro(
        avro_record("Envelope", before=["null", after], after=["null", "Value"], op="string"),
        change(site=1, u=b"\3\xe9", v="b"),
    )
    topic.send(value, key=topic.avro(key, {"id": b"\3\xe9", "day": 1}))
    assert topic.edges() == {("1970-01-02", "1001", "b")}
    assert b'r{"id":"1001","day":1}' in topic.engine.graphs.metadata


def test_a_document_of_mongodb_is_a_row():
    uuid = {"$binary": b64encode(bytes(15) + b"\1").decode(), "$type": "04"}
    document = {"site": {"$numberLong": "7"}, "u": {"$oid": "5f1"}, "v": uuid}
    value = {"op": "c", "after": json.dumps(document | {"time": {"$date": 5000}})}
    driver = Driver(options={"ttl": 1, "clock": "event"}, **TABLE)
    key = text(envelope({"id": '{"$oid": "5f0"}'}))
    driver.send(envelope(value, after={"type": "string", "name": "io.debezium.data.Json"}), key=key)
    assert edges_of(driver.engine) == {("7", "00000000-0000-0000-0000-000000000001", "5f1")}
    driver.send({"op": "c", "after": json.dumps({"site": 7, "u": 1, "v": 2, "time": 6})}, key=b"2")
    assert edges_of(driver.engine) == {("7", "1", "2")}
