"""An operator changes a running worker's password, limits its rate, or withholds a right."""

import socket

import pytest
from kafka import KafkaAdminClient
from kafka.admin import (
    ACL,
    ACLOperation,
    ACLPermissionType,
    ACLResourcePatternType,
    ResourcePattern,
    ResourceType,
    UserScramCredentialUpsertion,
)
from kafka.protocol.admin import AlterClientQuotasRequest
from kafka.protocol.parser import KafkaProtocol
from msgspec.structs import asdict

from tests.pipeline.security.secure_broker import SECRET
from tests.support.driver import batch, insert
from tests.support.ports import free_port
from tests.support.topics import bounds, keyed, produce, wait_until_processed
from tests.support.workers import eventually

MECHANISM = "SCRAM-SHA-256"


class User:
    """A Kafka user who has every permission on the test's topics, and a password in a file."""

    def __init__(self, broker, admin, name, folder):
        self._broker, self._admin, self._name = broker, admin, name
        self.password_file = folder / "password"
        self.password_file.write_text(SECRET)
        self.set_password(SECRET)
        for kind in ("TOPIC", "GROUP", "TRANSACTIONAL_ID"):
            self.rule("ALLOW", "ALL", kind)

    def settings(self, **more):
        login = {"sasl_password": "", "sasl_password_file": str(self.password_file)}
        more |= {"prefix": self._name, "partitions": 1, "http_port": free_port()}
        return asdict(self._broker.settings(MECHANISM, sasl_username=self._name, **login, **more))

    def set_password(self, password):
        credential = UserScramCredentialUpsertion(self._name, MECHANISM, password)
        assert self._admin.alter_user_scram_credentials([credential]) == {self._name: None}

    def rule(self, permission, operation, kind):
        pattern = ResourcePattern(ResourceType[kind], self._name, ACLResourcePatternType.PREFIXED)
        right = ACLOperation[operation], ACLPermissionType[permission]
        acl = ACL(f"User:{self._name}", "*", *right, pattern)
        assert not self._admin.create_acls([acl])["failed"]

    def limit(self, quota, value):
        """Set a quota for the user. This sends a raw request, as no Python admin client can."""
        entry = AlterClientQuotasRequest.EntryData
        user = entry.EntityData(entity_type="user", entity_name=self._name)
        change = entry(entity=[user], ops=[entry.OpData(key=quota, value=value, remove=False)])
        parser = KafkaProtocol(client_id="operator")
        parser.send_request(AlterClientQuotasRequest(version=0, entries=[change]))
        with socket.create_connection(("127.0.0.1", self._broker.port), 30) as connection:
            connection.sendall(parser.send_bytes())
            while not (replies := parser.receive_bytes(connection.recv(4096))):
                pass
        assert replies[0][1].entries[0].error_code == 0


@pytest.fixture
def user(broker, prefix, tmp_path):
    with KafkaAdminClient(bootstrap_servers=broker.address) as admin:
        yield User(broker, admin, prefix, tmp_path)


def path(edges):
    return batch([("insert", f"{n:0100}", f"{n + 1:0100}") for n in range(edges)])


@pytest.mark.slow
@pytest.mark.parametrize("quota", ["consumer_byte_rate", "producer_byte_rate"])
def test_a_worker_keeps_to_a_quota(user, settings, start_worker, quota):
    user.limit(quota, 100_000.0)
    worker = start_worker(**user.settings())
    produce(settings, (keyed(path(1000) | {"graph": f"g{n}"}) for n in range(8)))
    wait_until_processed(settings)
    assert worker.metric("throttled_seconds_total") > 0
    assert worker.metric("edges") == 8000
    assert worker.recoveries() == [0]


def test_a_refused_trim_costs_no_recovery_and_no_snapshot(user, settings, start_worker):
    user.rule("DENY", "DELETE", "TOPIC")
    worker = start_worker(**user.settings(snapshot_min_bytes=1000))
    produce(settings, [keyed(path(1000))])
    eventually(lambda: worker.metric("failed_trims_total"), "a trim to fail", timeout=30)
    assert f"ERROR   cannot trim topic {settings.topic('state')} partition 0" in worker.log
    wait_until_processed(settings)
    ((start, end),) = bounds(settings, "state")

    produce(settings, [keyed(insert("a", "b"))])
    wait_until_processed(settings)
    assert worker.metric("edges") == 1001
    assert worker.recoveries() == [0]
    assert start == 0
    # At most three offsets are new: one entry, its commit marker, and an earlier entry's marker.
    assert bounds(settings, "state")[0][1] <= end + 3


@pytest.mark.slow
@pytest.mark.parametrize("is_told", [True, False])
def test_a_changed_password_is_named_and_read_again(broker, user, settings, start_worker, is_told):
    worker = start_worker(**user.settings(stall_timeout=300 if is_told else 1))
    user.set_password("another")
    broker.kill()  # open connections stay logged in after a password change
    broker.start()
    refusal = f"refused the {MECHANISM} login of '{settings.prefix}'"
    eventually(lambda: refusal in worker.log, "the refusal to be logged")
    if is_told:
        user.password_file.write_text("another")
        produce(settings, [keyed(insert(1, 2))])
        wait_until_processed(settings)
        worker.wait_until_ready()
    else:
        assert worker.exit_status() == 1
        assert refusal in worker.log.splitlines()[-1]
