import json
import re
import sys
from pathlib import Path

import faust
import pytest
from confluent_kafka import Producer

from pipeline import SettingsError
from pipeline.broker.tether import TetheredProcess
from pipeline.faust_topics import Topics
from tests.support.topics import read_messages
from tests.support.workers import environment_for, eventually

EXAMPLE = Path(__file__).parents[2] / "examples/faust_agents.py"


def abort_a_change(settings):
    """Write a change record to every partition and abort it, as happens when a worker dies."""
    producer = Producer({"bootstrap.servers": settings.broker, "transactional.id": settings.prefix})
    changes = [{"vertex": "ghost", "color": 9, "previous": None}]
    record = {"graph": "radios", "seq": 1, "source": {"partition": 0, "offset": 0}}
    producer.init_transactions(60)
    producer.begin_transaction()
    for partition in range(4):
        value = json.dumps(record | {"changes": changes})
        producer.produce(settings.topic("changes"), value, "radios", partition)
    producer.flush(60)
    producer.abort_transaction(60)


def test_agents_send_updates_and_get_only_what_is_committed(settings, start_worker, tmp_path):
    start_worker()
    abort_a_change(settings)
    log, command = tmp_path / "app.log", [sys.executable, EXAMPLE, "worker", "--without-web"]
    app = TetheredProcess(command, log, environment_for(settings), cwd=tmp_path)

    def channels():
        return dict(re.findall(r"(\w+) tunes to channel (\d)", log.read_text()))

    try:
        eventually(lambda: set(channels().values()) >= {*"123"}, "three channels")
        eventually(lambda: "refused in radios: self_loop" in log.read_text(), "the reject")
    finally:
        app.stop(grace=0)
        print(log.read_text())
    assert channels().keys() == {"north", "east", "south"}
    assert {message.key() for message in read_messages(settings, "edges")} == {b"radios"}


def test_mapped_input_has_no_topic_of_updates():
    topics = Topics(faust.App("mapped"), prefix="net", input_format="rows")
    assert topics.changes.get_topic_name() == "net.changes"
    with pytest.raises(SettingsError, match="mapped"):
        topics.updates.get_topic_name()
