from functools import partial

import pytest

from pipeline.kafka.topics import ensure_topics
from tests.support.load import RESTLESS_SETTINGS, Load, mixed_records
from tests.support.topics import Operator


@pytest.fixture
def operator(broker, settings):
    return Operator(settings, broker.data_dir)


@pytest.fixture
def load(settings):
    ensure_topics(settings)
    return Load(settings, mixed_records(seed=1))


@pytest.fixture
def start_restless(start_worker):
    return partial(start_worker, **RESTLESS_SETTINGS)
