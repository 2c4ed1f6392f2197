"""Workers that join, leave, freeze and stall, under load."""

import itertools
import random
import signal

import psutil
import pytest
from confluent_kafka import Producer

from tests.support.driver import batch
from tests.support.load import assert_as_if_undisturbed, wait_for_progress
from tests.support.topics import bounds, keyed, produce, read_messages, wait_until_processed
from tests.support.workers import eventually


def test_one_worker_to_three_and_back(settings, start_restless, load, operator, tmp_path):
    with load:
        first = start_restless(session_timeout=30)
        # Start the workers one at a time, because joining together may take one rebalance or two.
        second = start_restless(wait=False, session_timeout=30)
        eventually(lambda: len(second.recoveries()) >= 2, "two homes to move")
        third = start_restless(wait=False, session_timeout=30)
        eventually(third.recoveries, "one more home to move")
        others = [second, third]
        wait_for_progress(settings)
        assert len(operator.members()) == 3
        # The first worker recovered each home only once, including the homes that it kept.
        assert sorted(first.recoveries()) == [0, 1, 2, 3]
        assert [len(other.recoveries()) for other in others] == [2, 1]
        taken = {home for other in others for home in other.recoveries()}

        for remaining, other in zip((2, 1), others, strict=True):
            other.terminate()
            assert other.exit_status() == 0
            # The worker has left the group long before its session would time out.
            assert len(operator.members()) == remaining
            wait_for_progress(settings)
        assert sorted(first.recoveries()[4:]) == sorted(taken)
    assert_as_if_undisturbed(settings, tmp_path)

    for role in ("state", "routed"):
        assert all(start > 0 for start, _ in bounds(settings, role))
    eventually(lambda: not read_messages(settings, "routed"), "all forwarded records to be trimmed")


@pytest.mark.parametrize("session", [1.5, pytest.param(10.0, marks=pytest.mark.slow)])
def test_a_thawed_worker_writes_nothing_stale_and_rejoins(
    settings, start_restless, load, tmp_path, session
):
    with load:
        workers = [start_restless(wait=False, session_timeout=session) for _ in range(2)]
        eventually(lambda: all(worker.recoveries() for worker in workers), "both to work")
        for frozen in workers:
            wait_for_progress(settings)
            frozen.send_signal(signal.SIGSTOP)
            # The first progress may come from a commit that was already in flight.
            for _ in range(2):
                wait_for_progress(settings)
            before = len(frozen.recoveries())
            frozen.send_signal(signal.SIGCONT)
            eventually(lambda: len(frozen.recoveries()) >= before + 2, "it to rejoin")  # noqa: B023
            frozen.wait_until_ready()
    assert_as_if_undisturbed(settings, tmp_path)


def launcher_with(patch):
    return "-c", f"{patch}\nfrom pipeline.cli import main\nmain()"


def launcher_that_waits(point, gate):
    """A launcher for a worker that waits at a failure point until the file `gate` exists."""
    return launcher_with(f"""
import asyncio, os
from pipeline import failure_points

async def wait(reached, _):
    if reached == {point!r}:
        print("waiting at", reached, flush=True)
        while not os.path.exists({str(gate)!r}):
            await asyncio.sleep(0.05)

failure_points.listeners.append(wait)
""")


ANNOUNCE_FREEING = """
from pipeline.worker.commit_protocol import Ownership
Ownership.__del__ = lambda _: print("freed", flush=True)
"""


def test_a_fenced_lane_frees_its_graphs_and_starts_over(settings, start_restless, load, tmp_path):
    """The test fences each lane by starting a producer with the lane's transactional id.

    A frozen worker that resumes just as it starts a producer fences the real owner in the same way.
    """
    with load:
        worker = start_restless(launcher=launcher_with(ANNOUNCE_FREEING), session_timeout=30)
        for home in range(4):
            lane = {"transactional.id": f"{settings.prefix}.lane-{home}", "log_level": 0}
            Producer({"bootstrap.servers": settings.broker, **lane}).init_transactions(30)
        eventually(lambda: len(set(worker.recoveries()[4:])) == 4, "every lane to start over")
        log = worker.log
        assert log.count("freed") >= log.count("starting over") >= 4
    assert_as_if_undisturbed(settings, tmp_path)


FREEZE_AFTER_READING_STATE = """
import os, signal
from pipeline.worker.commit_protocol import Ownership

def freeze(*arguments, original=Ownership.open_feed):
    Ownership.open_feed = original
    print("freezing", flush=True)
    os.kill(os.getpid(), signal.SIGSTOP)
    return original(*arguments)

Ownership.open_feed = freeze
"""


def test_a_former_owner_sees_no_loss_when_the_next_owner_trims(settings, start_restless, load):
    with load:
        former = start_restless(wait=False, launcher=launcher_with(FREEZE_AFTER_READING_STATE))
        eventually(lambda: "freezing" in former.log, "it to freeze")
        start_restless()
        eventually(lambda: all(start for start, _ in bounds(settings, "routed")), "a trim")
        former.send_signal(signal.SIGCONT)
        eventually(lambda: former.recoveries() or former.poll(), "it to rejoin")
        former.wait_until_ready()


def test_a_long_batch_keeps_the_membership(settings, start_worker, operator):
    worker = start_worker(partitions=1, session_timeout=1.5, max_compact_budget=10**9)
    member, process = operator.members(), psutil.Process(worker.pid)
    pairs = random.Random(1).sample(list(itertools.combinations(range(300), 2)), 20_000)
    produce(settings, [keyed(batch(("insert", *pair) for pair in pairs))])
    seconds, budget = 0, 100_000
    # Raise the budget until one call into compiled code takes two seconds on this machine.
    while seconds < 2:
        before = process.cpu_times().user
        produce(settings, [keyed(batch([("compact", budget)]))])
        wait_until_processed(settings)
        seconds = process.cpu_times().user - before
        budget = int(budget * min(2.5 / max(seconds, 0.01), 20))
    assert (operator.members(), worker.recoveries()) == (member, [0])


# Makes the first call of each of three methods keep the main thread busy for longer than the
# session timeout.
DAWDLE = """
import time
from pipeline.state.log import StateLog
from pipeline.state.restorer import Restorer
from pipeline.worker.standbys import Standbys

def slow_down(owner, name):
    original = getattr(owner, name)
    def slowly(*arguments):
        setattr(owner, name, original)
        deadline = time.monotonic() + 2.5
        while time.monotonic() < deadline:
            pass
        print("dawdled in", name, flush=True)
        return original(*arguments)
    setattr(owner, name, slowly)

slow_down(Standbys, "follow")
slow_down(Restorer, "finish")
slow_down(StateLog, "journal")
"""


def test_a_long_rebalance_recovery_or_entry_keeps_the_membership(start_worker, operator):
    worker = start_worker(wait=False, launcher=launcher_with(DAWDLE), session_timeout=2)
    eventually(lambda: "serves" in worker.log, "the worker to start")
    member = eventually(operator.members, "it to join")
    worker.wait_until_ready()
    assert worker.log.count("dawdled") == 3
    assert operator.members() == member
    assert sorted(worker.recoveries()) == [0, 1, 2, 3]


def test_sigterm_during_a_recovery_leaves_the_group(start_worker, operator, tmp_path):
    worker = start_worker(
        wait=False, launcher=launcher_that_waits("after InitProducerId", tmp_path / "no")
    )
    eventually(lambda: "waiting at" in worker.log, "a recovery")
    worker.terminate()
    assert worker.exit_status() == 0
    assert not operator.members()


def test_sigterm_while_the_group_waits_for_a_dead_member(start_worker, operator):
    start_worker(session_timeout=120).stop(grace=0)
    dead = operator.members()
    worker = start_worker(wait=False)
    eventually(lambda: len(operator.members()) == 2, "it to ask to join")
    worker.terminate()
    assert worker.exit_status(20) == 0
    assert operator.members() == dead


@pytest.mark.parametrize("step", ["check_broker", "build_app"])
def test_sigterm_during_start_up(start_worker, step):
    patch = f"""
import os, signal
from pipeline.worker import process

def signalled(*arguments, original=process.{step}):
    os.kill(os.getpid(), signal.SIGTERM)
    return original(*arguments)

process.{step} = signalled
"""
    assert start_worker(wait=False, launcher=launcher_with(patch)).exit_status() == 0


def test_a_group_that_refuses_the_worker_ends_it(start_worker):
    worker = start_worker(wait=False, session_timeout=0.1)
    assert worker.exit_status() == 1
    assert "session_timeout" in worker.log.splitlines()[-1]


def test_a_refusal_is_the_last_line_even_if_the_consumer_thread_ends_first(start_worker):
    slow_to_leave = (
        "import asyncio; from pipeline.cli import main; from pipeline.worker.lanes import Lanes; "
        "Lanes.stop = lambda _: asyncio.sleep(1.5); main()"
    )
    worker = start_worker(wait=False, session_timeout=0.1, launcher=("-c", slow_to_leave))
    assert worker.exit_status() == 1
    assert "session_timeout" in worker.log.splitlines()[-1]
