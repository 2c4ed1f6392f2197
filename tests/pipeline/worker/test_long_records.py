"""While one record takes a long time, the rest of the worker keeps working."""

import json
import re

import networkx as nx
import pytest
from msgspec.structs import replace

from pipeline.kafka.topics import ensure_topics
from tests.support.driver import batch, create, insert
from tests.support.load import assert_as_if_undisturbed
from tests.support.service import fetch
from tests.support.topics import keyed, produce, read_records, wait_until_processed
from tests.support.workers import eventually

# Mycielski's graph needs seven colors but has no triangle, so no clique proves that six fail.
*FITTING, LAST = [("insert", u, v) for u, v in nx.mycielski_graph(7).edges]
SETUP = [create("general", max_colors=6, budget=65_536), batch(FITTING)]
HOPELESS = batch([("add_vertex", "before"), *[LAST] * 20_000, ("add_vertex", "after")])
RUNNING = r"the record at topic \S+edges partition (\d) offset 2, of graph 'g', has run for"


def wait_until_running(worker):
    """Wait until the worker logs a long-running record, and return that record's partition."""
    return eventually(lambda: re.search(RUNNING, worker.log), "the record to be logged")[1]


def test_an_endless_record_holds_up_nobody_and_can_be_skipped(settings, start_worker):
    worker = start_worker(partitions=2, max_record_work=2**60)
    produce(settings, map(keyed, [*SETUP, HOPELESS, insert("next", "edge")]))
    partition = wait_until_running(worker)

    produce(settings, [keyed(insert(1, 2, "a"))])
    eventually(lambda: "a" in [one["graph"] for one in read_records(settings, "changes")], "a")
    assert worker.is_ready()
    worker.terminate()
    assert worker.exit_status(timeout=30) == 0

    start_worker(skip=f"{partition}:2")
    wait_until_processed(settings)
    (reject,) = read_records(settings, "rejects")
    assert (reject["reason"], reject["source"]["offset"]) == ("skipped", 2)
    changed = {c["vertex"] for one in read_records(settings, "changes") for c in one["changes"]}
    assert {"next", "edge"} <= changed and "before" not in changed


def test_a_long_compact_holds_up_no_query_of_another_graph(settings, start_worker):
    hard = batch(("insert", u, v) for u, v in nx.gnp_random_graph(300, 0.5, seed=1).edges)
    ensure_topics(replace(settings, partitions=1))
    produce(settings, map(keyed, [hard, insert(1, 2, "other"), batch([("compact", 10**9)])]))
    worker = start_worker(max_compact_budget=10**9)
    wait_until_running(worker)
    assert json.loads(worker.get("/graphs/other/colors"))["colors"] == {"1": 1, "2": 2}
    assert fetch(worker.url, "/graphs/absent").status == 404
    assert fetch(worker.url, "/graphs/g/colors").status == 503


@pytest.mark.slow
def test_a_kill_in_a_long_record_changes_no_byte(settings, start_worker, tmp_path):
    alike = {"partitions": 1, "max_record_work": 2**31}
    worker = start_worker(session_timeout=1, **alike)
    produce(settings, map(keyed, [*SETUP, HOPELESS, insert("next", "edge")]))
    wait_until_running(worker)
    worker.kill()
    start_worker(session_timeout=1, **alike)
    assert_as_if_undisturbed(settings, tmp_path, **alike)
    *refused, last = read_records(settings, "rejects")
    assert {reject["reason"] for reject in refused} == {"too_many_colors"}
    assert (last["reason"], last["index"]) == ("limit", len(refused) + 1)
