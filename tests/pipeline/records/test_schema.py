"""The schema must accept exactly the events that the engine accepts, and all that it writes."""

import itertools

import pytest
from jsonschema import Draft202012Validator

from coloring import ALGORITHMS
from pipeline.records.schema import describe_records
from pipeline.settings import Settings
from tests.support.driver import Driver, batch, create, drop, insert

LIMITS = {"max_id_length": 12, "max_updates": 3}
SCHEMA = describe_records(Settings(**LIMITS))
VALUES = ["x", "", "🦊" * 12, "x" * 13, 0, 1, -1, 2**31, 1.5, True, None, [], {}, "insert", "drop"]
OPTIONS = ["emit_changes", "lower_on_delete", "budget", "max_colors", "unknown"]
UPDATES = [
    {"op": "insert", "u": "a", "v": "b"},
    {"op": "delete", "u": "a", "v": "b"},
    {"op": "add_vertex", "vertex": "a"},
    {"op": "remove_vertex", "vertex": "a"},
    {"op": "pin", "vertex": "a", "color": 3},
    {"op": "unpin", "vertex": "a"},
    {"op": "compact", "budget": 10},
    {"op": "improve", "budget": 10},
    {"op": "separate", "u": "a", "v": "b", "gap": 1, "modulo": 3},
    {"op": "penalize", "u": "a", "v": "b", "costs": [2], "modulo": 3},
]
EVENTS = [*UPDATES, {"op": "drop"}, create("sparse"), {"updates": [["insert", "a", "b"]]}]
FIELDS = {name for event in EVENTS for name in event} | {"unknown", "dry_run"}
FIELDS |= {"reply_id", "atomic", "if_revision"}


def validator(name):
    return Draft202012Validator({"$defs": SCHEMA["$defs"], "$ref": f"#/$defs/{name}"})


def near_misses():
    """Yield variants of each valid event, with one field or list item changed or left out."""
    for event, field in itertools.product(EVENTS, sorted(FIELDS)):
        yield {name: value for name, value in event.items() if name != field}
        yield from ({**event, field: value} for value in VALUES)
    for entry in (list(update.values()) for update in UPDATES):
        yield from (batch([entry] * count) for count in (0, 3, 4))
        for at in range(len(entry) + 1):
            yield batch([entry[:at]])
            yield from (batch([[*entry[:at], value, *entry[at + 1 :]]]) for value in VALUES)
    for algorithm, option, value in itertools.product([*ALGORITHMS, None], OPTIONS, VALUES):
        yield create(algorithm, **{option: value})
    yield from VALUES


def test_it_is_a_schema():
    Draft202012Validator.check_schema(SCHEMA)


def test_an_event_is_valid_exactly_if_the_engine_finds_no_fault_in_its_form():
    is_valid, verdicts = validator("Event").is_valid, set()
    for event in near_misses():
        _, rejects = Driver(**LIMITS).send(event, key=b"g")
        is_accepted = not {reject["reason"] for reject in rejects} & {"malformed", "limit"}
        assert is_valid(event) == is_accepted, (event, rejects)
        verdicts.add(is_accepted)
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("topic", "name"),
    [("changes", "ChangeRecord"), ("rejects", "RejectRecord"), ("replies", "Reply")],
)
def test_what_the_engine_writes_is_valid_and_uses_every_field(topic, name):
    driver = Driver(max_record_bytes=65_536)
    driver.send(create("bipartite"), batch(("insert", n, n + 1) for n in range(3000)))
    driver.send(batch([("insert", 0, 2), ("remove_vertex", 9)]), insert(1, 1), b"?", drop())
    driver.send(create("general", max_colors=1), insert(1, 2))
    driver.send(drop(), batch(("insert", n, n) for n in range(999)) | {"reply_id": 1})
    records = getattr(driver, topic)
    for record in records:
        validator(name).validate(record)
        assert not validator(name).is_valid(record | {"source": {"partition": "0", "offset": 0}})
    assert set().union(*records) == set(SCHEMA["$defs"][name]["properties"])
