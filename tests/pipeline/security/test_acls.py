"""The ACLs that docs/security.md lists are sufficient, and errors name a missing permission."""

import re
from contextlib import suppress
from pathlib import Path

import pytest
from kafka import KafkaAdminClient, OffsetSpec, TopicPartition
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
)
from msgspec.structs import asdict

from pipeline import BrokerError, Client, DeliveryError, UnknownOutcomeError
from pipeline.kafka.topics import ensure_topics
from tests.pipeline.backups.commands import dyncolor, subscribed_colors
from tests.support.ports import free_port
from tests.support.raw_kafka import write_topic
from tests.support.topics import Operator, read_messages
from tests.support.workers import eventually

PAGE = Path(__file__).parents[3] / "docs" / "security.md"
ROW = re.compile(r"^\| (\w+) \| (Topic|Group|TransactionalId) \| (.+) \| (.+) \|$", re.MULTILINE)


def constant(name):
    return re.sub(r"(?<=.)(?=[A-Z])", "_", name).upper()


def documented_acls(prefix):
    for role, resource, names, operations in ROW.findall(PAGE.read_text()):
        for name in re.findall("`(.+?)`", names.replace("coloring", prefix)):
            kind = ACLResourcePatternType["PREFIXED" if name.endswith("*") else "LITERAL"]
            pattern = ResourcePattern(ResourceType[constant(resource)], name.rstrip("*"), kind)
            for operation in operations.split(", "):
                allowed = ACLOperation[constant(operation)]
                yield ACL(f"User:{role}", "*", allowed, ACLPermissionType.ALLOW, pattern)


@pytest.fixture
def admin(broker):
    with KafkaAdminClient(bootstrap_servers=broker.address) as admin:
        yield admin


@pytest.fixture
def login(broker, prefix, admin):
    """Create the documented ACLs. Returns `login(role)`, which gives that user's settings."""
    assert not admin.create_acls(list(documented_acls(prefix)))["failed"]
    shared = {"prefix": prefix, "partitions": 2, "http_port": free_port()}
    return lambda role, **more: broker.settings("PLAIN", sasl_username=role, **shared, **more)


def test_each_role_can_do_its_work(login, admin, settings, start_worker):
    ensure_topics(login("creator"))
    worker = start_worker(**asdict(login("worker", snapshot_min_bytes=1)))
    with Client(login("subscriber")) as subscriber, Client(login("publisher")) as publisher:
        changes = subscriber.subscribe(group="my-group", timeout=30)
        rejects = subscriber.subscribe(rejects=True, timeout=30)
        publisher.insert("g", "a", "a")
        assert next(rejects).reason == "self_loop"
        for partition in range(2):  # one of the two records must be forwarded
            event = {"graph": "g", "op": "add_vertex", "vertex": partition}
            write_topic(settings, "edges", [event], partition)
        assert [next(changes).seq, next(changes).seq] == [1, 2]
        changes.commit()

    def is_trimmed(role):
        partitions = [TopicPartition(settings.topic(role), number) for number in range(2)]
        starts = admin.list_partition_offsets(dict.fromkeys(partitions, OffsetSpec.EARLIEST))
        return any(start.offset for start in starts.values())

    with Client(login("publisher")) as publisher:

        def churn():
            publisher.publish("g", [(op, 0, 1) for op in ("insert", "delete") * 100])
            publisher.wait()
            return is_trimmed("state")

        eventually(churn, "the state topic to be trimmed")
    with Client(login("follower")) as follower:
        colors = follower.follow("g")
        write_topic(settings, "edges", [{"graph": "g", "op": "add_vertex", "vertex": 2}])
        eventually(lambda: set(colors) == {"0", "1", "2"}, "the follower to see the new vertex")
    with Client(login("asker")) as asker:
        assert asker.apply("g", [("pin", 2, 5)]).changes[0].color == asker.color("g", 2) == 5
    assert worker.is_ready()
    assert "Authorization" not in worker.log


def test_backup_restore_and_resize_can_do_their_work(login, settings, start_worker, tmp_path):
    ensure_topics(login("creator"))
    worker, file = start_worker(**asdict(login("worker"))), tmp_path / "graphs.backup"
    with Client(settings) as client:
        client.apply("g", [("add_vertex", 1)])
        dyncolor(login("backup"), "backup", file)
        client.apply("g", [("add_vertex", 2)])
    worker.stop(grace=10)
    Operator(settings).delete("state")
    ensure_topics(login("creator"))
    assert "ACLs" in dyncolor(login("worker"), "restore", file, status=1)
    dyncolor(login("restore"), "restore", file)
    dyncolor(login("restore"), "restore", file, "--graph", "g", "--as", "h")
    worker = start_worker(**asdict(login("worker")))
    assert subscribed_colors(settings) == {"g": {"1": 1, "2": 1}, "h": {"1": 1}}
    assert "may not add partitions" in dyncolor(login("restore"), "resize", 8, status=1)
    dyncolor(login("resize"), "resize", 8)
    eventually(lambda: 7 in worker.recoveries(), "the worker to serve the new homes")


@pytest.mark.slow
def test_a_missing_right_is_named(login):
    with Client(login("stranger")) as stranger, pytest.raises(BrokerError, match="grant the ACLs"):
        stranger.drop("g")
    ensure_topics(login("creator"))
    with Client(login("creator")) as describer:
        with pytest.raises(DeliveryError, match="grant the ACLs"):
            describer.drop("g")
            describer.flush()
        with pytest.raises(UnknownOutcomeError, match="grant the ACLs"):
            describer.apply("g", [], timeout=None)
        with suppress(DeliveryError):
            describer.flush()
        with pytest.raises(BrokerError, match=r"cannot read .*changes: .*grant the ACLs"):
            next(describer.subscribe(timeout=30))
    with Client(login("subscriber")) as subscriber:
        subscriber.subscribe(group="my-group")
        with pytest.raises(BrokerError, match=r"as the group 'other': .*grant the ACLs"):
            subscriber.subscribe(group="other")


def test_a_worker_with_no_right_to_replies_does_all_else(login, admin, settings, start_worker):
    """This happens after an upgrade from a release that had no replies topic."""
    ensure_topics(login("creator"))
    replies = ResourcePattern(ResourceType.TOPIC, settings.topic("replies"))
    admin.create_acls([ACL("User:worker", "*", ACLOperation.ALL, ACLPermissionType.DENY, replies)])
    Operator(settings).delete("replies")
    worker = start_worker(**asdict(login("worker")))
    assert "records that have a reply_id are refused" in worker.log
    with Client(settings) as client, client.collect_rejects() as rejects:
        client.send({"graph": "g", "op": "add_vertex", "vertex": 1, "reply_id": "r"})
        client.publish("g", [("add_vertex", 2)], atomic=True)
    assert [one.reason for one in rejects] == ["unsupported"]
    assert len(read_messages(settings, "changes")) == 1
    with Client(login("asker")) as asker, pytest.raises(BrokerError, match="replies is missing"):
        asker.apply("g", [])


def test_publishing_needs_only_the_edges_topic(login, admin, settings):
    ensure_topics(login("creator"))
    edges = ResourcePattern(ResourceType.TOPIC, settings.topic("edges"))
    admin.create_acls(
        [ACL("User:stranger", "*", ACLOperation.WRITE, ACLPermissionType.ALLOW, edges)]
    )
    with Client(login("stranger")) as client:
        client.drop("g")
        with pytest.raises(BrokerError, match="grant the ACLs"):
            client.wait()
    assert len(read_messages(settings, "edges")) == 1


@pytest.mark.slow
def test_a_worker_without_its_rights_exits(login, start_worker):
    ensure_topics(login("creator"))
    worker = start_worker(wait=False, **asdict(login("subscriber")))
    assert worker.wait(60) == 1
    assert "ACLs" in worker.log
