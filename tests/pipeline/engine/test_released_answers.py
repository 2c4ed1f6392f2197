"""The engine answers every kind of record with the same bytes as release 0.1.0.

Each line of released-answers.jsonl has a record from `random_records`, and the output that home 1
of two homes sent for it. Bytes are written as Latin-1. The file leaves out quoted keys and
upper-case ops, which 0.1.0 misread.
"""

import json
import re
from pathlib import Path

import pytest

from pipeline.engine.engine import Engine
from pipeline.settings import Settings
from tests.support.batches import with_trace_headers
from tests.support.driver import run, sent
from tests.support.random_records import LIMITS

TEXT = Path(__file__).with_name("released-answers.jsonl").read_text()
LINES = [json.loads(line) for line in TEXT.splitlines()]
# This matches what has changed since 0.1.0. Messages list more ops and options, three messages
# about pins now name their cause, a conflict has more advice, and rejects have a `blockers` field.
CHANGED = re.compile(
    rb"(use one of|choose from) [\w, -]+|a pin's |joins two vertices pinned to color \d+"
    rb"|clashes with a neighbor pinned to that color|makes two pins on color \d+ clash"
    rb'|(?<=clash): .*?(?=","source")| or improve|,"blockers":\[.*\](?=\}$)'
    rb"|use it as it is, change its options with configure, or "
)


def raw(text):
    return None if text is None else text.encode("latin-1")


@pytest.mark.parametrize("until", [0, float("inf")])
@pytest.mark.parametrize("fetched", [1, 7, len(LINES)])
def test_the_output_is_the_same_to_the_byte(fetched, until):
    engine = Engine(Settings(**LIMITS), home=1, homes=2)
    records = with_trace_headers(map(raw, line["in"]) for line in LINES)
    for start in range(0, len(records), fetched):
        run(engine, records[start : start + fetched], 3, start, until)
    output = engine.take()
    outboxes = {"changes": output.changes, "rejects": output.rejects, "routed": output.forwards[0]}
    for name, outbox in outboxes.items():
        expected = [
            (
                raw(key),
                CHANGED.sub(b"", raw(value)),
                [(header, raw(text)) for header, text in headers],
            )
            for line in LINES
            for topic, key, value, headers in line["out"]
            if topic == name
        ]
        assert [
            (key, CHANGED.sub(b"", value), more) for key, value, more in sent(outbox)
        ] == expected
    for stored in engine.graphs:
        stored.editor.check()
