"""Rows and Debezium's change events, through `input_fields`."""

import io
import json
import random

import fastavro
import pytest

from pipeline import SettingsError
from pipeline.engine.engine import Engine
from pipeline.kafka.fetch import Fetch
from pipeline.kafka.layout import Layout
from pipeline.records.schemas import Schemas
from pipeline.settings import Settings
from tests.support.batches import record_batch
from tests.support.driver import Driver, insert, run, sent

FIELDS = {"graph": "site", "u": "cell", "v": "to.id"}
ROW = {"site": 7, "cell": "Zürich", "to": {"id": 2, "cell": "decoy"}, "u": "decoy"}


def text(value):
    return None if value is None else json.dumps(value).encode()


def edges_of(engine):
    return {(one.id, *sorted(edge)) for one in engine.graphs for edge in one.graph.edges()}


@pytest.mark.parametrize(
    "value",
    [
        text(ROW),
        json.dumps(ROW, indent=2, ensure_ascii=False).encode("utf-8-sig"),
        text(ROW).replace(b'"site"', b'"s\\u0069te"'),
        text(ROW | {"loss": float("nan"), "tiny": 1e-300, "op": "delete"}),
        text({"schema": {"cell": 1}, "payload": ROW}),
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
        (b"[1]", "no JSON object"),
        (b'{"site": ', "not JSON"),
        (b"", "not JSON"),
        (None, "tombstone"),
        (b"\0\0\0\0\1\2a", "set schema_registry_url"),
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


TABLE = {"input_format": "debezium", "input_fields": {"graph": "site"}}


def table_history(seed, count):
    """Change events as under PostgreSQL's default replica identity, and the edges after each."""
    generator, rows = random.Random(seed), {}
    for _ in range(count):
        key, site, (u, v) = (
            generator.randrange(25),
            generator.choice("abcd"),
            generator.sample("wxyz", 2),
        )
        if key in rows and generator.random() < 0.4:
            del rows[key]
            before = {"id": key, "site": "", "u": "", "v": ""}
            values = generator.choice(
                [[{"op": "d", "before": before, "after": None}, None], [None]]
            )
        else:
            op, rows[key] = "u" if key in rows else generator.choice("rc"), (site, u, v)
            values = [
                {"op": op, "before": None, "after": {"id": key, "site": site, "u": u, "v": v}}
            ]
        values *= generator.choice([1, 1, 2])
        yield key, values, {(site, *sorted(ends)) for site, *ends in rows.values()}


@pytest.mark.parametrize("seed", range(3))
def test_a_table_is_followed_through_repeats_restarts_and_snapshots(seed):
    driver = Driver(snapshot_min_bytes=500, **TABLE)
    for step, (key, values, expected) in enumerate(table_history(seed, 300)):
        wrapped = {"schema": {"version": step}, "payload": {"id": key}}
        assert driver.send(*values, key=text(wrapped))[1] == []
        assert edges_of(driver.engine) == expected
        if step % 11 == 0:
            driver.restart()
    driver.send({"op": "t", "source": {}})
    driver.restart()
    assert (edges_of(driver.engine), driver.engine.graphs.notes) == (set(), {})


def test_a_truncate_goes_on_in_steps_until_the_table_is_empty():
    engine = Engine(Settings(**TABLE))
    rows = [{"op": "c", "after": {"site": "g", "u": n, "v": n + 1}} for n in range(2500)]
    run(engine, [(text(key), text(row), []) for key, row in enumerate(rows)])
    assert len(edges_of(engine)) == 2500
    run(engine, [(None, text({"op": "t"}), []), (b"7", text(rows[7]), [])])
    assert edges_of(engine) == {("g", "7", "8")}


def test_rows_and_their_graphs_may_have_different_homes():
    layout = Layout({"edges": 3}, 2**20, None)
    engines = [Engine(Settings(**TABLE), home=home, homes=3, layout=layout) for home in range(3)]
    for key, values, expected in table_history(0, 300):
        run(engines[key % 3], [(text(key), text(value), []) for value in values])
        for home, forwards in engines[key % 3].take().forwards.items():
            run(engines[home], sent(forwards), forwarded=True)
        assert set().union(*map(edges_of, engines)) == expected
    run(engines[0], [(None, text({"op": "t"}), [])])
    assert b"no order among partitions" in sent(engines[0].take().rejects)[0][1]


def test_a_row_that_turns_bad_no_longer_names_its_edge():
    driver, row = Driver(**TABLE), {"site": "g", "u": "a", "v": "b"}
    driver.send({"op": "c", "after": row}, {"op": "u", "after": row | {"v": None}}, key=b"1")
    driver.send({"op": "c", "after": row}, row)
    assert edges_of(driver.engine) == set()
    causes = ["v must be a string", "give the table a primary key", "no change event of Debezium"]
    assert [cause in one["message"] for cause, one in zip(causes, driver.rejects, strict=True)] == [
        True
    ] * 3


def test_a_record_waits_for_its_schema_and_those_before_it_do_not():
    names = [{"name": name, "type": "string"} for name in "uv"]
    schema = {"type": "record", "name": "Edge", "fields": names}
    fastavro.schemaless_writer(avro := io.BytesIO(), schema, {"u": "c", "v": "d"})
    values = [text({"u": "a", "v": "b"}), b"\0\0\0\0\5" + avro.getvalue(), b"\0\0\0\0\5\x7e"]
    fetch = Fetch("edges", 0, 0, record_batch(0, [(None, value, []) for value in values]), [])
    schemas = Schemas()
    engine = Engine(Settings(input_format="rows", input_graph="g"), schemas=schemas)
    for _ in range(2):
        assert not engine.run(fetch, False, float("inf"))
        assert (fetch.position, engine.needed_schema()) == (1, 5)
    schemas.add(5, "AVRO", {"main": json.dumps(schema)})
    assert engine.run(fetch, False, float("inf"))
    assert edges_of(engine) == {("g", "a", "b"), ("g", "c", "d")}
    assert b"does not fit schema 5" in sent(engine.take().rejects)[0][1]
