import pytest

from pipeline import Client
from pipeline.kafka.topics import ensure_topics


@pytest.fixture
def client(settings):
    with Client(settings) as client:
        yield client


@pytest.fixture
def topics(settings):
    ensure_topics(settings)
