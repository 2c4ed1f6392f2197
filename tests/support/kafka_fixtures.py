"""A pytest plugin that gives the whole run one real broker, and each test its own topics."""

import uuid

import pytest

from pipeline.broker import LocalBroker
from pipeline.settings import Settings

# A test's broker is short-lived, so Java's optimizing compiler would only take a core from it.
QUICK_JVM = ("-XX:TieredStopAtLevel=1",)


@pytest.fixture(scope="session")
def broker():
    """The broker that all tests share. A test that stops or kills Kafka must start its own."""
    with LocalBroker(jvm_options=QUICK_JVM) as kafka:
        yield kafka


@pytest.fixture
def prefix():
    return f"test-{uuid.uuid4().hex[:12]}"


@pytest.fixture
def settings(broker, prefix):
    # The long timeout is for busy machines; a test of failures sets its own.
    return Settings(broker=broker.address, prefix=prefix, connect_timeout=30)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if "broker" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.kafka)
