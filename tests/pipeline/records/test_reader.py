"""The compiled reader must give the same rows as `SlowReader`, and leave few records to it."""

import json
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.records.ops import FIELDS, OPS
from pipeline.records.reader import EventReader
from pipeline.records.rows import Event, Rows
from pipeline.records.slow_reader import SlowReader
from pipeline.settings import Settings
from tests.support.random_records import LIMITS, random_records

SETTINGS = Settings(**LIMITS)
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=300)


def meaning(event, rows):
    used = rows.items[event.start : event.stop]
    listed = [repr((row.op, row.values())) for row in used]
    return event.graph.value(), event.is_list, listed, event.refusal, event.request


# Readers are reused, because a reader remembers the layout of the last record that it read.
READERS = {}


def is_taken(key, value, limits=SETTINGS):
    """Whether the compiled reader accepts the record. If so, it must agree with `SlowReader`."""
    reader = READERS.setdefault(repr(limits), EventReader(limits))
    rows, event, twin = Rows(), Event(), Event()
    event.fill(key, value, 0, 0)
    if not reader.read_in_place(event):
        return False
    twin.fill(key, value, 0, 0)
    SlowReader(limits, rows).read(twin)
    assert meaning(event, reader.rows) == meaning(twin, rows), value
    return True


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_on_records_near_the_edge_of_valid(seed):
    taken = [is_taken(key, value) for key, value, _ in random_records(seed, 3000)]
    assert 0.4 < sum(taken) / len(taken) < 0.9


@pytest.mark.parametrize(
    "value",
    [
        '{"op": "insert", "u": "Z\\u00fcrich-17", "v": "Zürich-18"}',
        '{"op": "delete", "u": "\\ud83e\\uDD8A\\/\\n", "v": -5, "updates": null}',
        '{"op": "insert", "u": 1, "v": 2, "ts": 1766280000.25, "by": {"a": [true, -1E-7, null]}}',
        '{"op": "insert", "\\u0075": 1, "v": 2, "color": "unused", "gr\\u00f6\\u00dfe": {}}',
        '{"op": "insert", "u": 1, "v": 2, "weight": 5}',
        '{"op": "join", "vertex": 1, "groups": ["a", 2, "\\u00e9"]}',
        '{"vertex": 1, "group": 7, "op": "join", "graph": null, "dry_run": false, "preview": null}',
        '{"time": 1766280000.25, "op": "advance", "graph": "é"}',
        '{"op": "leave", "vertex": 1, "group": "a"}',
        '{"updates": [["join", 1, "a", 2], ["allow", 1, null], ["renumber"], ["insert", 1, 2, 5]]}',
        '{"op": null, "updates": [["pin", "é", 2], ["compact", 5], ["insert", 1, "b"]]}',
    ],
)
def test_it_takes_the_bulk_ops_and_any_entry_however_they_are_written(value):
    whole = value.encode()
    assert is_taken("é".encode(), whole)
    assert not any(is_taken(b"g", whole[:size]) for size in range(len(whole)))


def test_it_agrees_on_any_fields_in_any_order():
    rng, values = random.Random(1), [1, "a", ["a", 2], [], None, {"budget": 1}, 1.5, "", False]
    taken = 0
    for _ in range(6000):
        op, operands = rng.choice([(op.name, op.operands) for op in OPS[: rng.choice([5, 5, 99])]])
        names = [one.name for one in operands] + rng.sample(
            [*FIELDS, "max_colors", "dryRun"], rng.randrange(3)
        )
        fields = [("op", op), *((name, rng.choice(values[: rng.choice([3, 9])])) for name in names)]
        rng.shuffle(fields)
        taken += is_taken(b"g", json.dumps(dict(fields)).encode())
        entry = [op, *rng.choices(values[: rng.choice([2, 9])], k=rng.randrange(5))]
        taken += is_taken(b"g", json.dumps({"updates": [entry]}).encode())
    assert taken > 2000


scalars = st.none() | st.booleans() | st.integers() | st.floats(-1e90, 1e90).map(round) | st.text()
anything = st.recursive(
    scalars | st.floats(1e-90, 1e90),
    lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner),
    max_leaves=8,
)
ids = st.text(min_size=1, max_size=60) | st.integers()


@seeded
@given(ids, ids, ids, anything, st.booleans(), st.sampled_from([None, 1]))
def test_it_takes_any_valid_event(graph, u, v, extra, ensure_ascii, indent):
    event = {"extra": extra, "graph": graph, "op": "insert", "u": u, "v": v}
    value = json.dumps(event, ensure_ascii=ensure_ascii, indent=indent).encode()
    assert is_taken(None, value, Settings())


@settings(seeded, max_examples=1000)
@given(st.binary(max_size=6) | st.text('\\u"dD8cC09eE.-+[]{},:', max_size=14).map(str.encode))
def test_it_agrees_on_any_bytes_in_a_string_a_value_or_a_key(text):
    is_taken(b"g", b'{"op":"delete","u":1,"v":"%b"}' % text)
    is_taken(b"g", b'{"op":"delete","u":1,"v":%b}' % text)
    is_taken(b"g", b'{"updates":[["configure",%b]]}' % text)
    is_taken(text, b'{"op":"delete","u":1,"v":2}')
