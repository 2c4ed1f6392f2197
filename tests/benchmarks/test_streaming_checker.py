"""The streaming benchmark's checker passes a right coloring, and catches each kind of wrong one."""

import json
from collections import defaultdict

import pytest

from benchmarks.streaming.checker import Checker, decode
from benchmarks.streaming.errors import TrialFailed
from benchmarks.streaming.peers.first_fit import process
from benchmarks.streaming.workload import Workload

WORKLOAD = Workload(graphs=8, vertices=30, edges=60, churn=1600)


@pytest.fixture
def records():
    stores, written = defaultdict(dict), []
    for offset, (key, value) in enumerate(WORKLOAD.records(0, range(WORKLOAD.sweeps))):
        source, store = {"partition": 0, "offset": offset}, stores[key]
        written.append(process(json.loads(value), source, store.get, store.__setitem__))
    return list(filter(None, written))


def check(records, **options):
    checker = Checker(WORKLOAD, 0, 0, **options)
    for record in records:
        checker.follow(decode(json.dumps(record).encode()))
    checker.finish()


def test_only_a_proper_coloring_passes(records):
    check(records, check_every=1)

    (last_change,) = records[-1]["changes"]
    last_change["color"] = last_change["previous"]
    with pytest.raises(TrialFailed, match="not properly colored"):
        check(records)


def test_a_vertex_with_no_color_is_caught(records):
    records[0]["changes"].pop()
    with pytest.raises(TrialFailed, match="None"):
        check(records[:1], check_every=1)


def test_a_lost_record_is_caught(records):
    del records[5]
    with pytest.raises(TrialFailed, match="gap or a repeat"):
        check(records)


def test_a_wrong_previous_color_is_caught(records):
    records[-1]["changes"][0]["previous"] += 1
    with pytest.raises(TrialFailed, match="wrong previous"):
        check(records)
