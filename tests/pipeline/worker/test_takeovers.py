"""Standbys, handovers to warm standbys, and quick eviction of dead workers, under load.

No test here waits for a session timeout.
"""

import re
import signal
from functools import partial

import pytest

from tests.pipeline.worker.test_group import launcher_that_waits
from tests.support.load import assert_as_if_undisturbed, wait_for_progress
from tests.support.ports import free_port
from tests.support.proxy import Proxy
from tests.support.topics import bounds
from tests.support.workers import eventually


@pytest.fixture
def start(start_restless):
    return partial(start_restless, session_timeout=600)


def standbys_of(worker):
    lags = re.findall(r'standby_lag_seconds{partition="(\d+)"} (.+)', worker.get("/metrics"))
    return {int(home): float(lag) for home, lag in lags}


def homes_of(worker):
    return set(map(int, re.findall(r'state_bytes{partition="(\d+)"}', worker.get("/metrics"))))


def wait_until_warm(workers):
    def are_warm():
        lags = [lag for worker in workers for lag in standbys_of(worker).values()]
        loads = sorted(len(homes_of(worker)) for worker in workers)
        return lags == [0] * 4 and sum(loads) == 4 and loads[-1] - loads[0] <= 1

    eventually(are_warm, "a warm standby for each home")


def cold_recoveries(worker):
    return re.findall(r"partition (\d+): recovered .* s$", worker.log, re.M)


def test_a_standby_takes_over_from_a_killed_worker_at_once(settings, start, load, tmp_path):
    with load:
        workers = [start(standbys=1) for _ in range(3)]
        while len(workers) > 1:
            wait_until_warm(workers)
            assert not any(homes_of(one) & standbys_of(one).keys() for one in workers)
            workers.pop(0).stop(grace=0)
            wait_for_progress(settings)
            assert not any(map(cold_recoveries, workers))
        eventually(lambda: homes_of(workers[0]) == {0, 1, 2, 3}, "the last to have all")
    assert_as_if_undisturbed(settings, tmp_path)


def test_a_home_moves_only_when_its_next_owner_is_warm(settings, start, load, operator, tmp_path):
    gate = tmp_path / "gate"
    with load:
        first = start()
        second = start(wait=False, launcher=launcher_that_waits("standby", gate))
        eventually(lambda: "serves" in second.log and len(standbys_of(second)) == 2, "two standbys")
        first.terminate()
        eventually(lambda: len(standbys_of(second)) == 4, "four standbys")
        wait_for_progress(settings)
        assert min(standbys_of(second).values()) > 0
        assert (second.is_ready(), second.recoveries(), first.poll()) == (False, [], None)
        gate.touch()
        assert first.exit_status() == 0
        second.wait_until_ready()
        # The first worker trims its logs often, and its last trim may pass a copy that was warm.
        overtaken = second.log.count("the standby starts over after OffsetOutOfRange")
        assert len(second.recoveries()) == 4 and len(cold_recoveries(second)) <= overtaken
        assert standbys_of(second) == {}
    assert_as_if_undisturbed(settings, tmp_path)


@pytest.mark.parametrize(("seconds", "signals"), [(0.5, 1), (600, 2)])
def test_a_hand_over_ends_with_its_timeout_or_a_second_signal(start, tmp_path, seconds, signals):
    first = start(handover_timeout=seconds)
    second = start(wait=False, launcher=launcher_that_waits("standby", tmp_path / "never"))
    eventually(lambda: "serves" in second.log and standbys_of(second), "a standby")
    for _ in range(signals):
        first.terminate()
        eventually(lambda: "handing 4 partitions over" in first.log, "a hand-over")
    assert first.exit_status() == 0
    second.wait_until_ready()
    assert len(cold_recoveries(second)) == 4


@pytest.mark.slow
def test_homes_work_and_answer_while_the_group_waits_for_a_frozen_member(settings, start, load):
    with load:
        owner = start()
        frozen = start(wait=False, launcher=launcher_that_waits("standby", "/nowhere"))
        eventually(lambda: "serves" in frozen.log and standbys_of(frozen), "a standby")
        frozen.send_signal(signal.SIGSTOP)
        third = start(wait=False)
        eventually(lambda: "serves" in third.log, "a third worker")
        for _ in range(12):  # in all, this takes longer than the heartbeat interval
            wait_for_progress(settings)
            assert '"graphs"' in owner.get("/graphs")
        assert "is gone" not in owner.log
        assert (len(owner.recoveries()), third.is_ready()) == (4, False)


@pytest.mark.slow
def test_a_standby_behind_a_trim_starts_over(settings, start, load, tmp_path):
    with load:
        workers = [start(standbys=1) for _ in range(2)]
        wait_until_warm(workers)
        (home, _), ends = standbys_of(workers[1]), bounds(settings, "state")
        workers[1].send_signal(signal.SIGSTOP)
        # The frozen standby may have a fetch pending that covers the first trim, so wait for two.
        for _ in range(2):
            eventually(lambda: bounds(settings, "state")[home][0] > ends[home][1], "a trim")  # noqa: B023
            ends = bounds(settings, "state")
        workers[1].send_signal(signal.SIGCONT)
        eventually(lambda: f"partition {home}: the standby starts over" in workers[1].log, "that")
        wait_until_warm(workers)
        workers[0].stop(grace=0)
        wait_for_progress(settings)
    assert_as_if_undisturbed(settings, tmp_path)


def test_a_standby_gives_way_when_memory_is_tight(start):
    start(standbys=1)
    tight = start(wait=False, standbys=1, max_memory=1)
    eventually(lambda: tight.log.count("the standby gives way") == 4, "it to give way")
    assert tight.recoveries() == []


@pytest.mark.slow
def test_workers_cut_off_from_each_other_settle(settings, start, load, operator, tmp_path):
    ports = free_port(), free_port()
    links = [Proxy(port) for port in ports]
    with load:
        workers = [
            start(standbys=1, http_port=port, http_advertised_url=f"http://{link.address}")
            for port, link in zip(ports, links, strict=True)
        ]
        for cuts in range(3):
            wait_until_warm(workers)
            for link in links:
                link.cut()
            for _ in range(6):
                wait_for_progress(settings)
            assert all(worker.log.count("is gone") <= 1 for worker in workers), cuts
            for link in links:
                link.allow_connections()
        assert any("is gone" in worker.log for worker in workers)
        eventually(lambda: len(operator.members()) == 2, "both to be members")
    assert_as_if_undisturbed(settings, tmp_path)
