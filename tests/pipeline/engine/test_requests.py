"""Replies, revisions, atomic records and previews."""

import json
import random

import pytest

from pipeline.engine.engine import Engine
from pipeline.errors import Unavailable
from pipeline.kafka.layout import Layout
from pipeline.kafka.wire.partitioner import partition_of
from pipeline.settings import Settings
from tests.support.constraint_oracle import random_plan_update
from tests.support.driver import Driver, batch, create, delete, drop, insert, run, sent

PINNED = batch([("insert", "a", "b"), ("pin", "a", 1), ("pin", "b", 2)])
SWAP = batch([("pin", "a", 2), ("pin", "b", 1)])
ATOMIC = {"atomic": True}


def refusals(reply):
    return [(one["reason"], one.get("index")) for one in reply["rejected"]]


def outcome(reply):
    """The parts of a reply that must be the same in the preview of its record."""
    rejected = [one | {"source": None} for one in reply["rejected"]]
    return reply["changes"], [one | {"record": None} for one in rejected], reply["cost"]


def test_a_reply_has_what_the_other_topics_get():
    driver = Driver()
    reply = driver.ask(batch([("insert", "a", "b"), ("insert", "c", "c")]))
    assert reply == {
        "reply_id": "r",
        "graph": "g",
        "source": {"partition": 0, "offset": 0},
        "revision": 1,
        "changes": driver.changes[0]["changes"],
        "rejected": driver.rejects,
        "cost": 0,
    }
    assert (len(reply["changes"]), refusals(reply)) == (2, [("self_loop", 1)])


def test_the_revision_rises_with_each_record_that_changes_anything():
    driver = Driver()
    steps = [
        (insert(1, 1), 0),
        (batch([]), 0),
        (create("general"), 1),
        (create("general"), 1),
        (insert(1, 2), 2),
        (insert(2, 1), 2),
        (batch([("insert", 2, 3), ("insert", 3, 4)]), 3),
        (delete(1, 2), 4),  # this changes the graph but no color
        (delete(1, 2), 4),
        (batch([("pin", 1, 1)]), 5),
        (batch([("configure", {"budget": 4})]), 6),
        (batch([("pin", 1, 1), ("insert", 1, 1), ("unpin", 2)]), 6),
        (drop(), 0),
        (delete(1, 2), 1),
    ]
    for number, (record, revision) in enumerate(steps):
        assert driver.ask(record)["revision"] == revision, record
        if number % 3 == 0:
            driver.snapshot()
        driver.restart()


def test_records_that_ask_nothing_count_too_however_they_are_committed():
    together, apart = Driver(), Driver()
    records = [insert(1, 2), insert(1, 2), insert(2, 3), delete(5, 6), delete(1, 2)]
    together.send(*records)
    for record in records:
        apart.send(record)
    assert together.ask(batch([]))["revision"] == apart.ask(batch([]))["revision"] == 3
    assert together.replies == []


@pytest.mark.parametrize("record", [insert(7, 8), batch([("insert", 7, 8)]), drop()])
def test_a_record_for_another_revision_is_refused_whole(record):
    driver = Driver()
    assert refusals(driver.ask(insert(1, 2) | {"if_revision": 1})) == [("wrong_revision", None)]
    assert driver.ask(insert(1, 2) | {"if_revision": 0})["revision"] == 1
    before = driver.contents()
    _, (reject,) = driver.send(record | {"if_revision": 0})
    assert reject["message"] == "the record is for revision 0, but the graph is at revision 1"
    assert driver.contents() == before
    assert driver.send(record | {"if_revision": 1.0})[0]


def test_an_atomic_record_is_judged_on_where_it_ends():
    driver = Driver()
    driver.send(PINNED)
    assert refusals(driver.ask(SWAP)) == [("pin_conflict", 0), ("pin_conflict", 1)]
    assert driver.ask(SWAP | ATOMIC)["revision"] == 2
    driver.restart()
    assert driver.contents()["g"][1] == {"a": 2, "b": 1}


@pytest.mark.parametrize(
    ("entry", "reason"),
    [(("pin", "a", 2), "pin_conflict"), (("insert", 1, 1), "self_loop"), (("x",), "malformed")],
)
def test_a_refused_atomic_record_changes_nothing_and_names_the_entry(entry, reason):
    driver = Driver()
    driver.send(PINNED)
    before = driver.contents()
    reply = driver.ask(batch([("insert", "b", "c"), entry, ("insert", "c", "d")]) | ATOMIC)
    assert (reply["changes"], reply["revision"], refusals(reply)) == ([], 1, [(reason, 1)])
    assert json.loads(reply["rejected"][0]["record"]) == list(entry)
    assert driver.contents() == before
    driver.restart()
    assert driver.contents() == before


def test_a_refused_atomic_record_creates_no_graph_and_counts_only_as_rejected():
    engine = Engine(Settings())
    for last, counts in ((3, {("insert", "rejected"): 2}), (4, {("insert", "applied"): 2})):
        record = batch([("insert", 1, 2), ("insert", 3, last)]) | ATOMIC
        engine.process(None, json.dumps(record).encode(), 0, 0)
        assert (engine.take().totals["general"].updates, len(engine.graphs)) == (counts, last - 3)


def test_an_atomic_record_that_runs_out_of_work_is_taken_back():
    driver = Driver(max_record_work=2000)
    reply = driver.ask(batch(("insert", n, -n) for n in range(1, 9)) | ATOMIC)
    assert (refusals(reply)[0][0], driver.contents()) == ("limit", {})


def test_an_algorithm_that_cannot_undo_replies_but_refuses_the_rest():
    driver = Driver()
    driver.send(create("bipartite-log"))
    assert refusals(driver.ask(insert(1, 2) | ATOMIC)) == [("unsupported", None)]
    assert refusals(driver.preview(insert(1, 2))) == [("unsupported", None)]
    assert len(driver.ask(insert(1, 2))["changes"]) == 2


@pytest.mark.parametrize(
    ("value", "graph", "revision"),
    [
        (b'{"reply_id": "r", "op": "explode"}', "g", 0),
        (b'{"reply_id": "r", "atomic": "yes", "op": "drop"}', "g", 0),
        (b'{"reply_id": "r", "if_revision": -1, "op": "drop"}', "g", 0),
        (b'{"reply_id": "r", "dry_run": true, "op": "drop"}', "g", 0),
        (b'{"reply_id": "r", "graph": [], "op": "drop"}', "g", None),
        (b'{"by": {"reply_id": "x]"}, "u": "\\"reply_id\\"", "reply_id" : "\\u0072", "', "g", None),
        (b'{"u": "\xff", "reply_id": "r"}', "g", None),
        (b'{"u": %b, "reply_id": "r"}' % (b"[" * 50 + b"]" * 50), "g", None),
        (b'{"u": "%b", "reply_id": "r"}' % (b"x" * 2000), "g", None),
    ],
    ids=range(9),
)
def test_a_broken_record_is_answered(value, graph, revision):
    driver = Driver(max_event_bytes=1000)
    _, rejects = driver.send(value, key=b"g")
    (reply,) = driver.replies
    assert (reply["reply_id"], reply["graph"], reply["revision"]) == ("r", graph, revision)
    assert reply["rejected"] == rejects != []


@pytest.mark.parametrize("reply_id", ["", "x" * 257, 1.5, False, ["r"]])
def test_a_record_whose_reply_id_is_no_id_is_refused(reply_id):
    driver = Driver()
    changes, (reject,) = driver.send(insert(1, 2) | {"reply_id": reply_id})
    assert (changes, driver.replies, reject["message"][:13]) == ([], [], "reply_id must")


@pytest.mark.parametrize("name", ["ifRevision", "if-revision", "Atomic"])
def test_a_misspelt_guard_is_not_passed_over(name):
    changes, (reject,) = Driver().send(insert(1, 2) | {name: True})
    assert (changes, f'"{name}" is not a field: write' in reject["message"]) == ([], True)


def test_a_skipped_record_is_answered():
    assert refusals(Driver(skip="0:0").ask(insert(1, 2))) == [("skipped", None)]


def test_a_forwarded_record_is_answered_at_its_home_alone():
    home = partition_of(b"g", 2)
    there, here = (Engine(Settings(), home=number, homes=2) for number in (1 - home, home))
    value, trace = json.dumps(insert(1, 2) | {"reply_id": 7}).encode(), [("traceparent", b"t")]
    run(there, [(None, value, trace)], partition=5, offset=9)
    assert not there.output.replies
    run(here, sent(there.output.forwards[home]), forwarded=True)
    ((key, reply, headers),) = sent(here.output.replies)
    assert (key, headers) == (b"7", trace)
    assert json.loads(reply)["source"] == {"partition": 5, "offset": 9}


def test_without_the_topic_only_a_reply_id_is_refused():
    engine = Engine(Settings(), layout=Layout({"edges": 1}, 2**20, None))
    for more in ({"reply_id": "r"}, ATOMIC):
        engine.process(None, json.dumps(insert(1, 2) | more).encode(), 0, 0)
    output = engine.take()
    assert (len(output.replies), len(output.changes)) == (0, 1)
    assert [b"needs the topic coloring.replies" in value for _, value in output.rejects] == [True]


def test_a_long_reply_comes_in_parts_that_fit():
    driver = Driver(max_record_bytes=65_536)
    driver.send(batch(("insert", n, n * (n % 3)) for n in range(1, 3000)) | {"reply_id": "r"})
    *parts, last = driver.replies
    assert len(parts) > 3 and all(part["more"] for part in parts) and "more" not in last
    assert all(len(json.dumps(part, separators=",:")) <= 65_536 for part in driver.replies)
    told = [change for record in driver.changes for change in record["changes"]]
    assert [change for part in driver.replies for change in part["changes"]] == told
    assert [one for part in driver.replies for one in part["rejected"]] == driver.rejects


def test_the_wall_clock_makes_a_revision_only_by_an_expiry():
    driver, second = Driver(), 1_000_000
    driver.engine.clocks.now = 100 * second
    driver.send(create("general", ttl=10), insert(1, 2))
    driver.engine.clocks.now = 105 * second
    driver.send(delete(8, 9))
    assert driver.ask(insert(2, 3) | {"if_revision": 2})["revision"] == 3
    driver.engine.clocks.now = 111 * second
    reply = driver.ask(insert(3, 4) | {"if_revision": 3})
    assert (refusals(reply), reply["revision"]) == ([("wrong_revision", None)], 4)
    assert (reply["changes"], driver.changes[-1]["changes"][0]["vertex"]) == ([], "1")


def test_a_refused_atomic_record_leaves_the_event_clock_alone():
    driver = Driver()
    driver.send(create("general", ttl=10, clock="event"), insert(1, 2) | {"time": 1})
    reply = driver.ask(insert(3, 3) | ATOMIC | {"time": 50})
    assert (reply["revision"], len(driver.contents()["g"][2])) == (2, 1)


@pytest.mark.parametrize(
    ("record", "reason"),
    [
        (drop(), "unsupported"),
        (insert(1, 2) | {"if_revision": 5}, "wrong_revision"),
        (batch([("insert", 1, 2)] * 3), "limit"),
        ({"graph": "g"}, "malformed"),
    ],
)
def test_a_preview_is_refused_as_the_record_would_be(record, reason):
    assert refusals(Driver(max_updates=2).preview(record)) == [(reason, None)]


def test_a_preview_is_of_our_own_events_even_where_input_is_mapped():
    driver = Driver(input_format="rows", input_graph="g")
    assert len(driver.preview(batch([("add_vertex", 1)]))["changes"]) == 1


def test_a_preview_heeds_tight_memory():
    driver = Driver()
    driver.engine.is_tight, driver.engine.room = True, 1
    assert driver.preview(insert(1, 2))["changes"]
    with pytest.raises(Unavailable, match="memory"):
        driver.preview(batch([("insert", 1, 2), ("insert", 3, 4)]))


KINDS = [
    ("general", {}),
    ("general", {"max_colors": 4, "budget": 32, "tidy_every": 7}),
    ("sparse", {"lower_on_delete": True, "drop_isolated": True}),
    ("general", {"ttl": 5, "clock": "event", "distance": 2}),
    ("fewest-clashes", {"max_colors": 3, "budget": 16}),
    ("general", {"max_colors": 8, "spread": [4, 1], "balance": 2}),
    ("bipartite", {}),
]


@pytest.mark.parametrize(("algorithm", "options"), KINDS)
def test_previews_match_and_leave_no_trace(algorithm, options):
    """The twin is sent neither the previews nor the atomic records that were refused."""
    rng, seen = random.Random(algorithm), set()
    driver, twin = (Driver(algorithm=algorithm, options=options) for _ in range(2))

    def random_record(step):
        updates = [random_plan_update(rng, 10, weights=True) for _ in range(rng.randrange(5))]
        return batch(updates) | {"atomic": rng.random() < 0.5, "time": step / 2}

    for step in range(300):
        driver.preview(random_record(step))
        record = random_record(step)
        preview = driver.preview(record)
        assert not driver.engine.take().totals[algorithm].updates
        reply = driver.ask(record | {"if_revision": preview["revision"]})
        assert outcome(preview) == outcome(reply), record
        seen.add((record["atomic"], bool(reply["rejected"]), bool(reply["changes"])))
        if not (record["atomic"] and reply["rejected"]):
            assert outcome(twin.ask(record)) == outcome(reply)
        assert driver.contents() == twin.contents()
        if step % 50 == 49:
            driver.restart()
    assert seen >= {(True, True, False), (True, False, True), (False, True, True)}
    for stored in driver.engine.graphs:
        stored.editor.check()
