"""A rolling upgrade from the first release, and the way back."""

import json
import subprocess
import sys

import pytest

from tests.support.load import (
    RESTLESS,
    Load,
    assert_as_if_undisturbed,
    mixed_records,
    wait_for_progress,
)
from tests.support.released import released_python
from tests.support.topics import bounds
from tests.support.workers import environment_for, eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1200)]  # the first run compiles the release

NEW = [sys.executable]


@pytest.fixture(scope="module")
def old_python():
    return released_python()


def test_an_old_and_a_new_worker_pass_homes_both_ways(settings, start_worker, old_python, tmp_path):
    def start(python):
        return start_worker(wait=False, python=python, **RESTLESS | {"session_timeout": 6})

    def wait_for_snapshots():
        """So that the next owner has nothing to read but what this one wrote."""
        ends = [end for _, end in bounds(settings, "state")]
        eventually(
            lambda: all(map(int.__gt__, (start for start, _ in bounds(settings, "state")), ends)),
            "every state log to be rewritten",
        )

    owner = start(old_python).wait_until_ready()
    with Load(settings, mixed_records(seed=1, is_format_1=True)):
        # Each version hands over once in good order, and once by its death.
        for python, grace in [(NEW, 30), (old_python, 30), (NEW, 0), (old_python, 0)]:
            wait_for_snapshots()
            joiner = start(python)
            eventually(lambda: len(set(joiner.recoveries())) >= 2, "two homes to move")  # noqa: B023
            wait_for_progress(settings)
            assert owner.poll() is None
            owner.stop(grace)
            eventually(lambda: len(set(joiner.recoveries())) == 4, "all homes to move")  # noqa: B023
            owner = joiner
        wait_for_progress(settings)
    assert_as_if_undisturbed(settings, tmp_path)


OLD_CLIENT = """
import json, pipeline
with pipeline.Client() as client:
    changes, rejects = client.subscribe("g", group="old"), client.subscribe(rejects=True)
    client.create("g", "bipartite")
    client.publish("g", [("insert", "a", "b"), ("insert", "b", "c")])
    client.wait(60)
    colors = client.follow("g")
    client.insert("g", "c", "a")
    client.insert("g", "c", "d")
    client.wait(60)
    colors.catch_up()
    told = {}
    while len(told) < 4:
        told |= {change.vertex: change.color for change in changes.poll(60).changes}
    print(json.dumps([pipeline.__file__, told, colors.copy(), rejects.poll(60).reason]))
"""


def test_the_old_client_and_commands_talk_to_a_new_worker(settings, start_worker, old_python):
    def run(*arguments):
        command = [*old_python, *arguments]
        return subprocess.check_output(command, env=environment_for(settings), text=True)

    start_worker()
    source, told, followed, reason = json.loads(run("-c", OLD_CLIENT))
    assert "release-8175756" in source
    assert told == followed
    assert told["a"] == told["c"] != told["b"] == told["d"]
    assert reason == "odd_cycle"
    assert run("-m", "pipeline", "graphs").splitlines()[1].startswith("g,bipartite,4,3,2,")
    run("-m", "pipeline", "verify", "g")
