"""Constraints that reach the engine as input records."""

import random

import pytest

from coloring import Graph
from tests.support.constraint_oracle import random_update
from tests.support.driver import Driver, batch, create

FIELDS = {
    "insert": ("u", "v", "weight"),
    "delete": ("u", "v"),
    "pin": ("vertex", "color"),
    "compact": ("budget",),
    "remove_group": ("group",),
    "allow": ("vertex", "colors"),
    "set_size": ("vertex", "size"),
    "configure": ("options",),
}


def record_of(op, *operands):
    if op in ("join", "leave"):
        vertex, *groups = operands
        named = {"groups": groups} if groups[1:] else {"group": groups[0]}
        return {"graph": "g", "op": op, "vertex": vertex, **named}
    return {"graph": "g", "op": op, **dict(zip(FIELDS.get(op, ["vertex"]), operands, strict=False))}


@pytest.mark.parametrize("algorithm", ["general", "sparse", "fewest-clashes"])
def test_records_do_what_the_librarys_methods_do_through_restarts(algorithm):
    rng, driver = random.Random(3), Driver(snapshot_min_bytes=500)
    graph = Graph(algorithm, max_colors=5)
    driver.send(create(algorithm, max_colors=5))
    for _ in range(600):
        update = random_update(rng, weights=True)
        changes, rejects = driver.send(rng.choice([record_of(*update), batch([update])]))
        result = graph.apply([update])
        told = [tuple(change.values()) for record in changes for change in record["changes"]]
        assert told == [(str(v), color, previous) for v, color, previous in result.changes]
        assert [one["reason"] for one in rejects] == [one.reason for one in result.rejected]
        if rng.random() < 0.1:
            driver.restart()


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ({"op": "create", "max_colors": 3}, 'max_colors is an option: write "options"'),
        ({"op": "create", "budget": 3}, 'budget is an option: write "options"'),
        ({"op": "configure", "budget": 3}, "options must be an object"),
        ({"op": "join", "vertex": 1}, "groups must be an array"),
        ({"op": "join", "vertex": 1, "groups": []}, "groups is empty"),
        ({"op": "join", "vertex": 1, "groups": [1.5]}, "each of groups must be a string"),
        ({"op": "join", "vertex": 1, "group": 1, "groups": [2]}, "not both"),
        ({"updates": [["join", 1]]}, 'the form is ["join", vertex, group]'),
    ],
)
def test_a_mistake_is_named(record, message):
    driver = Driver()
    _, (reject,) = driver.send({"graph": "g", **record})
    assert (reject["reason"], message in reject["message"]) == ("malformed", True)
    assert not driver.contents()
