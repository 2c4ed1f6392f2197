"""SIGKILL between any two requests of the protocol changes nothing that is committed."""

import itertools
import re

import pytest

from tests.support.load import assert_as_if_undisturbed, mixed_records
from tests.support.topics import committed_offsets, produce
from tests.support.workers import eventually

POINTS = {
    "commit": [
        "commit before AddPartitionsToTxn 9",
        "commit after AddPartitionsToTxn 9",
        "commit after Produce:state 5",
        "commit after Produce:changes 5",
        "commit after Produce:rejects 5",
        "commit after Produce:routed 5",
        "commit after AddOffsetsToTxn 5",
        "commit after TxnOffsetCommit 5",
        "commit before EndTxn 5",
        "commit after EndTxn 5",
        "routed before DeleteRecords 1",
        "routed after DeleteRecords 1",
    ],
    "snapshot": [
        "recovery before EndTxn 1",  # a new lane's very first transaction
        "snapshot before EndTxn 1",
        "snapshot after AddPartitionsToTxn 6",
        "snapshot after Produce:state 6",
        "snapshot after EndTxn 2",
        "chunk before AddPartitionsToTxn 1",
        "chunk before EndTxn 1",
        "chunk after EndTxn 1",
        "snapshot|chunk before DeleteRecords 1",
        "snapshot|chunk after DeleteRecords 1",
    ],
    "recovery": [
        "commit before EndTxn 30",  # this kill leaves state to recover and a transaction to abort
        "group after JoinGroup 1",
        "group after SyncGroup 1",
        "recovery before InitProducerId 1",
        "recovery after InitProducerId 1",
        "recovery after OffsetFetch 2",
        "recovery before Fetch 1",
        "recovery after Fetch 2",
        "recovery after Produce:state 1",
        "recovery after EndTxn 1",
    ],
}


@pytest.mark.parametrize("phase", POINTS)
def test_a_kill_at_every_step(settings, start_restless, load, tmp_path, phase):
    with load:
        launcher = ("-m", "tests.support.crashing", *POINTS[phase])
        worker = start_restless(wait=False, launcher=launcher, session_timeout=1)
        for point in POINTS[phase]:
            eventually(lambda: point in worker.log or worker.poll(), point)  # noqa: B023
        worker.wait_until_ready()
    assert re.findall("killed at (.*)", worker.log) == POINTS[phase]
    assert_as_if_undisturbed(settings, tmp_path)


@pytest.mark.usefixtures("load")
def test_a_worker_killed_in_mid_stream_and_restarted(settings, start_worker, tmp_path):
    count = 30_000
    produce(settings, itertools.islice(mixed_records(seed=2), count), **{"batch.size": 1024})
    worker = start_worker(wait=False, session_timeout=1.5, fetch_bytes=1024)
    eventually(lambda: any(committed_offsets(settings, "edges")), "a first commit")
    worker.stop(grace=0)
    assert sum(committed_offsets(settings, "edges")) < count
    start_worker()
    assert assert_as_if_undisturbed(settings, tmp_path) > count / 10
