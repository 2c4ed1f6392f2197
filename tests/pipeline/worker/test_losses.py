"""If state or input is missing, a worker reports it and exits, unless told to accept the loss."""

import re
import struct
import zlib

import pytest
from confluent_kafka import Producer

from tests.support.driver import insert
from tests.support.topics import (
    keyed,
    produce,
    read_messages,
    read_records,
    wait_until_processed,
)


def publish(settings, *events):
    produce(settings, map(keyed, events))


def append_state(settings, values):
    producer = Producer({"bootstrap.servers": settings.broker})
    for value in values:
        producer.produce(settings.topic("state"), value, partition=0)
    assert producer.flush(30) == 0


def stored(operator):
    return [message.value() for message in read_messages(operator.settings, "state")]


def delete_state(operator):
    operator.delete("state")


def rewrite_state(change):
    def harm(operator):
        values = stored(operator)
        operator.delete("state")
        operator.create("state", 1, retention_ms=-1)
        append_state(operator.settings, change(values))

    return harm


def trim_state(operator):
    operator.trim("state", 0, 3)


def expire_input(operator):
    publish(operator.settings, insert("x", "y"), insert("y", "z"))
    operator.trim("edges", 0, 4)


def recreate_input(operator):
    operator.delete("edges")
    operator.create("edges", 1)


def rot_input(operator):
    publish(operator.settings, insert("x", "rotten"))
    rot(operator, "edges", b"rotten")


def rot_state(operator):
    rot(operator, "state", stored(operator)[0])


def rot(operator, role, content):
    """Change a byte on the broker's disk."""
    (segment,) = operator.data_dir.glob(f"topics/{operator.settings.topic(role)}-0/*.log")
    with segment.open("r+b") as file:
        file.seek(file.read().index(content))
        file.write(b"?")


def flip_a_bit(values):
    return [*values[:-1], values[-1][:-1] + bytes([values[-1][-1] ^ 1])]


def as_format_9(values):
    return [struct.pack(">BI", 9, zlib.crc32(value[5:])) + value[5:] for value in values]


# Each case has a function that does the damage, the topic that the error names, a pattern for the
# error's text, and whether the graph survives the loss.
HARMS = {
    "deleted": (delete_state, "state", r"offsets 0 to 0\).*it is empty", False),
    "trimmed": (trim_state, "state", r"offsets 3 to \d+\).*2 records before offset 4", False),
    "holed": (rewrite_state(lambda v: v[:1] + v[2:]), "state", "between offsets 0 and 1", False),
    "truncated": (rewrite_state(lambda v: v[:-1]), "state", "offset 1 of .* offset 2", True),
    "damaged": (rewrite_state(flip_a_bit), "state", "offset 2 fails its checksum", False),
    "input expired": (expire_input, "edges", "offsets 2 to 3 were deleted", True),
    "input recreated": (recreate_input, "edges", "deleted and created again", True),
    "input rotten": (rot_input, "edges", "offsets 2 to 2 fail Kafka's checksum", True),
    "rotten": (rot_state, "state", "offsets 0 to 0 fail Kafka's checksum", True),
}
RARE = ("deleted", "truncated", "holed", "input recreated", "input rotten", "rotten")


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name in RARE)) for name in HARMS]
)
def test_a_loss_is_named_and_needs_accepting_once(settings, start_worker, operator, name):
    harm, role, words, survives = HARMS[name]

    def stop(worker):
        worker.terminate()
        assert worker.exit_status() == 0

    worker = start_worker(partitions=1)
    for event in (insert("a", "b"), insert("b", "c")):
        publish(settings, event)
        wait_until_processed(settings)
    stop(worker)
    harm(operator)

    refusing = start_worker(wait=False)
    assert refusing.exit_status() == 1
    last_line = refusing.log.splitlines()[-1]
    assert re.search(f"topic {settings.topic(role)} partition 0 .*{words}", last_line)
    assert "--accept-data-loss" in last_line

    stop(start_worker(accept_data_loss=True))
    start_worker()
    publish(settings, insert("a", "d"))
    wait_until_processed(settings)
    _, _, *between, last = read_records(settings, "changes")
    assert ["dropped" in one for one in between] == [True, False][: 1 + survives] * (
        role == "state"
    )
    assert {change["vertex"] for change in last["changes"]} == ({"d"} if survives else {"a", "d"})


def test_state_of_a_newer_release_is_never_erased(settings, start_worker, operator):
    start_worker(partitions=1).stop(grace=10)
    rewrite_state(as_format_9)(operator)
    before, refusing = stored(operator), start_worker(wait=False, accept_data_loss=True)
    assert refusing.exit_status() == 1
    assert re.search("has format 9.*run the release that wrote it", refusing.log.splitlines()[-1])
    assert stored(operator) == before


def test_state_that_is_recreated_under_a_worker_gets_no_commit(settings, start_worker, operator):
    worker = start_worker(partitions=1)
    publish(settings, insert("a", "b"))
    wait_until_processed(settings)
    rewrite_state(lambda _: [])(operator)
    publish(settings, insert("b", "c"))
    assert worker.exit_status() == 1
    assert f"topic {settings.topic('state')} " in worker.log.splitlines()[-1]
    assert len(read_records(settings, "changes")) == 1
