"""No record may crash the engine, and replaying the records must give the same output."""

import json

from hypothesis import given, settings
from hypothesis import strategies as st

from coloring import ALGORITHMS
from pipeline.records.events import REASONS
from tests.support.driver import Driver, create, insert

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=250)
LIMITS = {"max_edges": 6, "max_vertices": 6, "max_graphs": 2, "max_compact_budget": 100}

OPS = ["insert", "delete", "add_vertex", "remove_vertex", "pin", "unpin", "compact"]
numbers = st.integers(-1, 4) | st.sampled_from([2**31 - 1, 2**31, 2**63, -(2**64), 10**400])
scalars = st.none() | st.booleans() | numbers | st.floats() | st.text(st.characters(), max_size=3)
anything = st.recursive(
    scalars, lambda inner: st.lists(inner) | st.dictionaries(st.text(), inner), max_leaves=4
)


def mostly(strategy):
    return st.integers(0, 9).flatmap(lambda roll: strategy if roll else anything)


vertices = mostly(st.integers(1, 7))
option_names = st.sampled_from(
    ["emit_changes", "lower_on_delete", "budget", "max_colors", "self", "algorithm"]
)
updates = mostly(
    st.tuples(st.sampled_from(OPS), vertices, vertices | numbers)
    | st.tuples(st.sampled_from(OPS), vertices | numbers)
)
graph = {"graph": mostly(st.sampled_from("abc"))}
events = st.one_of(
    st.fixed_dictionaries(graph | {"updates": mostly(st.lists(updates, max_size=8))}),
    st.fixed_dictionaries(
        graph | {"op": mostly(st.sampled_from([*OPS, "drop"])), "u": vertices, "v": vertices},
        optional={"vertex": vertices, "color": mostly(numbers), "budget": mostly(numbers)},
    ),
    st.fixed_dictionaries(
        graph | {"op": st.just("create"), "algorithm": mostly(st.sampled_from(ALGORITHMS))},
        optional={"options": mostly(st.dictionaries(option_names, st.booleans() | numbers))},
    ),
)


@seeded
@given(st.lists(events | st.just("restart"), min_size=5, max_size=30))
def test_any_events_get_the_same_answers_after_any_restarts(steps):
    undisturbed, restarted = Driver(**LIMITS), Driver(**LIMITS, snapshot_min_bytes=50)
    for step in steps:
        if step == "restart":
            restarted.restart()
        else:
            assert restarted.send(step) == undisturbed.send(step)
    assert {reject["reason"] for reject in undisturbed.rejects} <= set(REASONS)
    for _, colors, edges in restarted.contents().values():
        assert all(colors[u] != colors[v] for u, v in edges)


@st.composite
def mangled(draw):
    valid = [insert("é", 2), create("general", budget=4), {"updates": [["insert", 1, 1], [{}]]}]
    text = json.dumps(draw(st.sampled_from(valid)), ensure_ascii=False).encode()
    start = draw(st.integers(0, len(text)))
    return text[:start] + draw(st.binary(max_size=3)) + text[start + draw(st.integers(0, 3)) :]


@settings(seeded, max_examples=1000)
@given(mangled() | st.binary(), st.none() | st.binary(max_size=3))
def test_any_bytes_leave_the_next_record_unharmed(value, key):
    driver = Driver()
    changes, rejects = driver.send(value, insert(1, 2, "the next"), key=key)
    assert (changes[-1]["graph"], changes[-1]["source"]["offset"]) == ("the next", 1)
    assert all(reject["source"]["offset"] == 0 for reject in rejects)
    assert all(reject["reason"] in REASONS and reject["message"] for reject in rejects)
