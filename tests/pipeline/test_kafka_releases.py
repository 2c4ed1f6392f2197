"""Runs workers on the oldest supported Kafka release, on the newest, and on three in between."""

import pytest

from pipeline import Client
from tests.support.kafka_releases import broker_of
from tests.support.load import (
    RESTLESS_SETTINGS,
    Load,
    assert_as_if_undisturbed,
    mixed_records,
    wait_for_progress,
)
from tests.support.topics import bounds
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]  # the first run fetches the jars


@pytest.fixture(scope="module", params=["2.8.2", "3.6.2", "3.9.1", "4.1.1", "4.4.0"])
def broker(request):
    with broker_of(request.param) as kafka:
        yield kafka


def test_a_worker_starts_first_is_killed_and_recovers(settings, start_worker, tmp_path):
    killed = start_worker(**RESTLESS_SETTINGS)
    with Load(settings, mixed_records(seed=1)):
        eventually(lambda: all(start for start, _ in bounds(settings, "state")), "trimmed logs")
        killed.stop(grace=0)
        successor = start_worker(**RESTLESS_SETTINGS)
        wait_for_progress(settings)
    assert set(successor.recoveries()) == {0, 1, 2, 3}
    assert_as_if_undisturbed(settings, tmp_path)


def test_a_client_starts_first_publishes_subscribes_and_follows(settings, start_worker):
    with Client(settings) as client:
        plain, grouped = client.subscribe("g"), client.subscribe(group=settings.prefix)
        rejects = client.subscribe(rejects=True)
        client.publish("g", [("insert", "a", "b"), ("insert", "b", "c"), ("insert", "c", "a")])
        client.insert("g", "a", "a")
        start_worker()
        client.wait()
        told = {change.vertex: change.color for change in plain.poll(60).changes}
        assert sorted(told.values()) == [1, 2, 3]
        assert client.follow("g") == told
        assert grouped.poll(60).seq == 1
        grouped.commit()
        assert rejects.poll(60).reason == "self_loop"
