"""The memory limit: where it comes from, and what a worker does near it."""

import pytest

from pipeline.worker.memory import cgroup_limit
from tests.support.driver import batch, insert
from tests.support.topics import keyed, produce, read_records, wait_until_processed
from tests.support.workers import eventually


@pytest.mark.parametrize(
    ("groups", "files", "limit"),
    [
        ("0::/", {"memory.max": "2147483648\n"}, 2**31),
        ("0::/pod/box", {"pod/memory.max": "1000", "pod/box/memory.max": "max"}, 1000),
        ("0::/box", {"box/memory.max": "max"}, 0),
        ("2:cpu:/\n1:memory:/docker/abc", {"memory/memory.limit_in_bytes": "5000"}, 5000),
        ("1:memory:/", {"memory/memory.limit_in_bytes": "9223372036854771712"}, 0),
        ("", {}, 0),
    ],
)
def test_the_limit_is_the_lowest_of_the_cgroups(tmp_path, groups, files, limit):
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (files | {"proc/self/cgroup": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cgroup_limit(tmp_path) == limit


def test_near_its_limit_a_worker_holds_what_grows_and_loses_nothing(settings, start_worker):
    limit, records = 256 * 2**20, 150
    worker = start_worker(partitions=2, max_memory=limit)
    growth = (
        batch([("add_vertex", f"{record}-{n:0250}") for n in range(3000)], "g")
        for record in range(records)
    )
    produce(settings, map(keyed, growth))
    eventually(lambda: worker.metric("held_partitions"), "the worker to stop taking input")
    assert "which would make its graphs grow, since" in worker.log
    assert worker.metric("memory_limit_bytes") == limit

    held = worker.metric("vertices")
    produce(settings, [keyed(insert(1, 2, "a"))])
    eventually(lambda: worker.metric("vertices") == held + 2, "a small graph to go on")
    worker.terminate()
    assert worker.exit_status() == 0

    worker = start_worker()
    wait_until_processed(settings)
    assert worker.metric("vertices") == records * 3000 + 2
    assert not read_records(settings, "rejects")
