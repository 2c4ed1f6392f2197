import json

import pytest

from pipeline.engine.engine import Engine
from pipeline.kafka.fetch import Fetch
from pipeline.settings import Settings
from tests.support.batches import record_batch
from tests.support.driver import Driver, batch, create, insert

SECOND = 10**6
BY_EVENT = create("general", ttl=10, clock="event")


def at(time, event):
    return event | {"time": time}


def edges(driver):
    return {"".join(sorted(edge)) for edge in driver.contents()["g"][2]}


@pytest.mark.parametrize("snapshots", [False, True])
def test_events_move_the_time_and_it_survives_a_restart(snapshots):
    driver = Driver()
    driver.send(BY_EVENT, at(100, insert("a", "b")), at(101, insert("c", "d")))
    driver.send(at(105.5, batch([("insert", "b", "a"), ("join", "e", "team")])))
    driver.send(
        at(50, insert("x", "y")), insert("y", "z")
    )  # late, and with no time: both as of now
    if snapshots:
        driver.snapshot()
    driver.restart()
    (record,), _ = driver.send(at(115.499999, {"graph": "g", "op": "advance"}))
    assert [change["vertex"] for change in record["changes"]] == ["c", "d"]
    assert edges(driver) == {"ab", "xy", "yz"}
    driver.send(batch([("advance", 115.5)]))
    assert driver.contents()["g"][1] == {}


@pytest.mark.parametrize("time", [1e2, "100", "1970-01-01T00:01:40Z", 100.0000001])
def test_spellings_of_a_time(time):
    driver = Driver()
    driver.send(BY_EVENT, at(time, insert("a", "b")), at(109.9, insert("c", "d")))
    assert edges(driver) == {"ab", "cd"}
    driver.send(at(110, insert("c", "d")))
    assert edges(driver) == {"cd"}


def test_a_record_from_the_far_future_is_refused_and_expires_nothing():
    driver = Driver()
    driver.engine.clocks.now = 1000 * SECOND
    driver.send(BY_EVENT, at(100, insert("a", "b")))
    future = at(1e9, insert("c", "d")), batch([("advance", 1e9)]), at("soon", insert("c", "d"))
    _, rejects = driver.send(*future)
    assert [one["reason"] for one in rejects] == ["limit", "limit", "malformed"]
    driver.send(at(101, insert("e", "f")))
    assert edges(driver) == {"ab", "ef"}


def test_milliseconds_are_refused_even_with_no_clock_as_in_a_file():
    _, (reject,) = Driver().send(BY_EVENT, at(1766280000250, insert("a", "b")))
    assert "in seconds" in reject["message"]


def test_a_graph_without_a_ttl_ignores_time_and_stays_in_format_1():
    driver = Driver()
    assert driver.send(at("soon", insert("a", "b")), batch([("advance", 1e9)]))[1] == []
    assert (edges(driver), {value[0] for value in driver.log.values()}) == ({"ab"}, {1})


def test_a_refused_update_still_announces_what_expired_before_it():
    driver = Driver()
    driver.send(BY_EVENT, insert("a", "b"))
    (record,), (reject,) = driver.send(at(10, insert("c", "c")))
    assert (len(record["changes"]), reject["reason"]) == (2, "self_loop")


def test_the_wall_clock_follows_timestamps_up_to_its_own_time_and_then_goes_on_alone():
    driver = Driver(options={"ttl": 10})
    engine = driver.engine

    def send(stamp, u, v):
        records = record_batch(
            10**6 - 1000 * stamp, [(None, json.dumps(insert(u, v)).encode(), [])]
        )
        engine.run(Fetch("edges", 0, 0, records, []), False, float("inf"))
        return driver.send()[0]

    engine.clocks.now = 500 * SECOND
    send(100, "a", "b"), send(109, "c", "d"), send(110, "e", "f")
    assert edges(driver) == {"cd", "ef"}
    send(900, "x", "y")
    assert (edges(driver), engine.clocks.until_alarm() <= 10) == ({"xy"}, True)
    assert driver.send(batch([("advance", 600)]))[1][0]["reason"] == "unsupported"

    driver.restart()
    for now, vertices in (509, []), (510, ["x", "y"]), (511, []):
        driver.engine.clocks.now = now * SECOND
        driver.engine.expire()
        changes, _ = driver.send()
        assert sorted(one["vertex"] for record in changes for one in record["changes"]) == vertices
    assert driver.changes[-1]["source"] == {"partition": -1, "offset": -1}


def test_many_edges_expire_in_parts_that_a_restart_does_not_change():
    def records(restarts):
        driver = Driver(max_record_work=20_000)
        driver.send(BY_EVENT, *[insert(f"u{n}", f"v{n}") for n in range(300)])
        late = record_batch(0, [(None, json.dumps(at(10, insert("a", "b"))).encode(), [])])
        while True:
            fetch = Fetch("edges", 0, 0, late, [])
            driver.engine.run(fetch, False, 0 if restarts else float("inf"))
            driver.send()
            if fetch.position:
                return driver.changes[300:], driver.rejects, edges(driver)
            driver.restart()

    changes, rejects, left = records(restarts=False)
    assert (len(changes) > 5, rejects, left) == (True, [], {"ab"})
    assert records(restarts=True) == (changes, rejects, left)


def test_a_window_of_new_ids_stays_flat_in_vertices_and_in_state():
    driver, sizes = Driver(snapshot_min_bytes=2000), []
    driver.send(BY_EVENT)
    for second in range(1000):
        driver.send(*[at(second, insert(f"u{second}-{n}", f"v{second}-{n}")) for n in range(5)])
        numbers = len(driver.engine.graphs.get("g").editor.vertices.ids)
        sizes.append((numbers, sum(map(len, driver.log.values()))))
    for early, late in zip(zip(*sizes[:100], strict=True), zip(*sizes, strict=True), strict=True):
        assert max(late) < 1.3 * max(early)


def test_expiries_are_counted():
    engine = Engine(Settings())
    for event in BY_EVENT, batch([("insert", 1, 2), ("join", 1, "a", "b")]), at(10, insert(3, 4)):
        engine.process(None, json.dumps(event).encode(), 0, 0)
    assert (engine.take().expired, engine.take().expired) == (3, 0)
