"""Every private name of Faust, aiokafka and kafka-python that we use.

These tests fail if a new version of a library drops such a name, or if our code uses one that is
not listed here, or uses one outside `pipeline/kafka/patches`.
"""

import ast
import asyncio
import importlib
import inspect
import pkgutil
import re
from contextlib import closing
from operator import attrgetter
from pathlib import Path

import aiokafka
import faust
import pytest
from aiokafka.conn import AIOKafkaConnection
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.consumer.subscription_state import SubscriptionState
from kafka import KafkaConsumer, KafkaProducer, TopicPartition
from kafka.producer.producer_batch import ProducerBatch
from kafka.record.memory_records import MemoryRecords, MemoryRecordsBuilder

import pipeline
from pipeline.kafka import patches

LIBRARIES = ("aiokafka", "faust", "kafka", "mode")  # Faust's services come from mode.
ROOT, PATCHES = Path(pipeline.__file__).parent, Path(patches.__file__).parent

# The attributes that we call, read, set or override, grouped by the object that has them.
ATTRIBUTES = {
    "aiokafka": """client.MetadataRequest client.create_conn conn.AIOKafkaConnection
        conn.READER_LIMIT conn.CloseReason.CONNECTION_TIMEOUT conn.OAuthAuthenticator.step
        errors.kafka_errors""",
    "aiokafka_connection": "connect connected send close authenticator_oauth",
    "aiokafka_consumer": "_coordinator _isolation_level",
    "aiokafka_coordinator": """_client _client.cluster.brokers _coordination_task _do_heartbeat
        _performed_join_prepare _rejoin_needed_fut check_errors coordinator_dead coordinator_id
        generation group_id member_id request_rejoin""",
    "faust_app": """_consumer _crash on_first_start on_rebalance_start consumer_generation_id
        BootStrategy.enable_kafka_producer tables.sleep transport.Consumer""",
    "faust_consumer": """_drain_messages _new_consumer_thread assignment callback on_started
        on_partitions_assigned perform_seek resume_flow verify_event_path RebalanceListener""",
    "faust_thread": "_create_consumer thread_loop",
    "producer": """_accumulator._batches _accumulator._incomplete.add _accumulator._tp_lock _closed
        _sender.force_close _sender.join _sender.wakeup""",
    "producer_batch": "_record_futures produce_future record_count",
    "fetched_records": "_buffer",
    "consumer": """_coordinator.ensure_active_group _coordinator.ensure_active_group_async
        _coordinator.heartbeat.poll _coordinator.maybe_leave_group _coordinator.need_rejoin
        _fetcher.PartitionRecords _manager._connect _manager.call_soon
        _manager.cluster.bootstrap_brokers _manager.cluster.brokers _manager.cluster.request_update
        _manager.connection_delay _manager.least_loaded_node _manager.run _manager.wait_for
        _subscription.all_consumed_offsets""",
}
LISTED = {name for paths in ATTRIBUTES.values() for name in re.findall(r"\w+", paths)}

# Source fragments that each library module must still contain. They show that the module still uses
# the methods and objects that we replace.
USES = {
    "aiokafka.client": "create_conn( MetadataRequest(",
    "aiokafka.conn": """request.prepare( .build_request_header( request_struct.encode(
        .parse_response_header( .RESPONSE_TYPE resp_type.decode(""",
    "faust.tables.manager": "self.sleep(",
    "kafka.cluster": "self._manager.least_loaded_node(",
    "kafka.consumer.fetcher": """self.PartitionRecords( part.take( part.drain( part.topic_partition
        part.next_fetch_offset part.leader_epoch partition_records.bytes_read""",
    "kafka.coordinator.consumer": "self.ensure_active_group(",
    "kafka.net.compat": "self._manager.least_loaded_node(",
    "kafka.net.manager": "self._connect(",
    "kafka.producer.producer_batch": """records.next_offset( records.producer_id
        records.producer_epoch records.base_sequence""",
    "kafka.producer.record_accumulator": """records.close( records.is_full( records.size_in_bytes(
        records.set_producer_state( batch._record_futures""",
    "kafka.producer.sender": "batch.records.buffer(",
}

# What code outside `patches` may import: the public modules, and those that only encode and decode
# Kafka's messages and logins.
IMPORTABLE = re.compile(
    r"faust(\.\w+)?|kafka(\.[A-Z]\w+|\.(admin|errors|protocol|net\.sasl)\b.*)?"
    r"|aiokafka(\.[A-Z]\w+|\.(abc|errors|codec|coordinator\.protocol|record)\b.*)?"
)


async def make_async_owners():
    consumer = aiokafka.AIOKafkaConsumer()
    app = faust.App("private-names")
    owners = {
        "aiokafka": aiokafka,
        "aiokafka_connection": AIOKafkaConnection("127.0.0.1", 0),
        "aiokafka_consumer": consumer,
        "aiokafka_coordinator": GroupCoordinator(aiokafka.AIOKafkaClient(), SubscriptionState()),
        "faust_app": app,
        "faust_consumer": app.consumer,
        "faust_thread": app.consumer._thread,
    }
    await consumer.stop()
    return owners


@pytest.fixture
def owners(broker):
    """The library objects that `ATTRIBUTES` describes, created without our patches."""
    builder = MemoryRecordsBuilder(magic=2, compression_type=0, batch_size=1)
    with (
        closing(KafkaProducer(bootstrap_servers=broker.address)) as producer,
        closing(KafkaConsumer(bootstrap_servers=broker.address)) as consumer,
    ):
        yield asyncio.run(make_async_owners()) | {
            "producer": producer,
            "producer_batch": ProducerBatch(TopicPartition("topic", 0), builder),
            "fetched_records": MemoryRecords(b""),
            "consumer": consumer,
        }


def test_the_libraries_still_have_each_name(owners):
    dropped = []
    for owner, paths in ATTRIBUTES.items():
        for path in paths.split():
            try:
                attrgetter(path)(owners[owner])
            except AttributeError:
                dropped.append(f"{owner}.{path}")
    assert dropped == []


@pytest.mark.parametrize("module", USES)
def test_the_libraries_still_use_what_we_replace(module):
    source = inspect.getsource(importlib.import_module(module))
    assert [use for use in USES[module].split() if use not in source] == []


def nodes_of(path):
    return ast.walk(ast.parse(path.read_text()))


def names_defined_in(paths):
    """The functions that these files define, and the attributes that they set on `self`."""
    names = set()
    for node in (node for path in paths for node in nodes_of(path)):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef):
            names.add(node.name)
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            names |= {node.attr} if is_on_self(node) else set()
    return names


def is_on_self(attribute):
    return ast.unparse(attribute.value) in ("self", "cls", "super()")


def underscored_names_of_others(path):
    """The name in each `something._name` where `something` is not `self`."""
    return {
        node.attr
        for node in nodes_of(path)
        if isinstance(node, ast.Attribute) and re.match("_[a-z]", node.attr)
        if not is_on_self(node) and not hasattr(TopicPartition, node.attr)  # such as `_replace`
    }


def test_no_private_attribute_is_used_outside_patches():
    """Objects' types are unknown here, so a name is ours if a file in its folder defines it."""
    folders = [Path(importlib.import_module(name).__file__).parent for name in LIBRARIES]
    sources = (path.read_text() for folder in folders for path in folder.rglob("*.py"))
    theirs = {name for source in sources for name in re.findall(r"self\.(_[a-z]\w*)", source)}
    found = [
        f"{path.relative_to(ROOT)}: {name}"
        for path in ROOT.rglob("*.py")
        if path.parent != PATCHES
        for name in underscored_names_of_others(path) & theirs
        if name not in names_defined_in(path.parent.glob("*.py"))
    ]
    assert found == []


def test_no_internal_module_is_imported_outside_patches():
    found = []
    for path in (path for path in ROOT.rglob("*.py") if path.parent != PATCHES):
        for node in nodes_of(path):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (prefix + alias.name for alias in node.names):
                    if name.partition(".")[0] in LIBRARIES and not IMPORTABLE.fullmatch(name):
                        found.append(f"{path.relative_to(ROOT)}: {name}")
    assert found == []


def test_each_private_attribute_that_a_patch_uses_is_listed():
    used = {name for path in PATCHES.glob("*.py") for name in underscored_names_of_others(path)}
    assert used - LISTED == set()


def test_each_member_that_a_patch_overrides_or_inherits_privately_is_listed():
    used = set()
    for found in pkgutil.iter_modules(patches.__path__):
        module = importlib.import_module(f"{patches.__name__}.{found.name}")
        for node in nodes_of(PATCHES / f"{found.name}.py"):
            if isinstance(node, ast.ClassDef) and hasattr(module, node.name):
                used |= members_shared_with_libraries(getattr(module, node.name), node)
    # aiokafka documents the two methods of a rebalance listener.
    assert used - LISTED - {"__init__", "on_partitions_revoked"} == set()


def members_shared_with_libraries(subclass, definition):
    """The methods that a class overrides, and the `self._names` that its bases use too."""
    bases = [base for base in subclass.__mro__ if base.__module__.partition(".")[0] in LIBRARIES]
    source = "".join(map(inspect.getsource, bases))
    theirs = set(re.findall(r"(?:def |self\.(?=_))(\w+)", source))
    ours = {getattr(node, "name", None) for node in definition.body}
    attributes = (node for node in ast.walk(definition) if isinstance(node, ast.Attribute))
    ours |= {node.attr for node in attributes if is_on_self(node) and node.attr.startswith("_")}
    return ours & theirs
