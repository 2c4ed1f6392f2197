"""The shortcut must give the very bytes that the engine gives alone."""

import json
import random
from collections import Counter
from itertools import accumulate

import pytest

from coloring import ALGORITHMS
from pipeline.engine.engine import Engine
from pipeline.engine.shortcut import Shortcut
from pipeline.settings import Settings
from tests.support.driver import batch, create, delete, drop, insert

LIMITS = {"max_id_length": 12, "max_updates": 40, "max_edges": 40, "max_event_bytes": 1100}
PLAIN_IDS = [0, 1, "1", 20, "007", "a", "a ", "abcdefgh", "abcdefghi", "abcdefghj", "[{,:}]", "~"]
OTHER_IDS = ["", "é", "a\0", 'a"', "a\\", "x" * 13, -1, 1.0, 10**12, True, None, "\x7f", []]


def run(records, use_shortcut, homes=1):
    engine = Engine(Settings(**LIMITS), homes=homes)
    shortcut, taken, times = Shortcut(engine), 0, Counter()
    # What surrounds a value would complete a record that is cut short.
    parts = [(key or b"") + value + b'"]]}' for key, value, _ in records]
    data, starts = b"".join(parts), accumulate(map(len, parts), initial=0)
    for offset, ((key, value, trace), start) in enumerate(zip(records, starts, strict=False)):
        if not use_shortcut:
            times[offset // 7] += engine.process(key, value, 3, offset, offset // 7, trace)
            continue
        record = shortcut.blank(data)
        record.key_stop = record.start = start + len(key or b"")
        record.key_start, record.stop = start + (key is None), record.start + len(value)
        record.partition, record.offset, record.timestamp = 3, offset, offset // 7
        record.trace = trace
        taken += shortcut.submit(record)
    shortcut.flush()
    times.update(shortcut.take_times())
    output = engine.take()
    for held in engine.graphs.values():
        held.graph._check()
    state = bytes(output.pieces.take()), output.dropped
    outboxes = {"changes": output.changes, "rejects": output.rejects} | output.forwards
    batches = {name: outbox.batches() for name, outbox in outboxes.items()}
    return (batches, state, output.counters, +times), taken


def random_event(generator, graphs=("g", "h", 7, None)):
    def vertex():
        return generator.choice(OTHER_IDS if generator.random() < 0.01 else PLAIN_IDS)

    graph, roll = generator.choice(graphs), generator.random()
    if roll < 0.01:
        return drop(graph)
    if roll < 0.04:
        return create(generator.choice(ALGORITHMS), graph)
    if roll < 0.07:
        return {"graph": graph, "op": "remove_vertex", "vertex": vertex()}
    if roll < 0.2:
        size = generator.choice([0, 1, 3, 33, 40, 41])
        ops = generator.choices(["insert", "delete"], k=size)
        return batch([(op, vertex(), vertex()) for op in ops], graph)
    return generator.choice([insert, delete])(vertex(), vertex(), graph)


def random_record(generator):
    fields = [item for item in random_event(generator).items() if item[1] is not None]
    if generator.random() < 0.2:
        name = generator.choice(["time", "a long name", "op", "u", "graph", "updates", ""])
        fields.append((name, generator.choice([5, "delete", "g", 0.5, [["insert", 1, 20]]])))
    generator.shuffle(fields)
    comma, colon = generator.choice([(",", ":"), (", ", ": "), ("\r\n\t,", " :")])
    pairs = (json.dumps(k) + colon + json.dumps(v, separators=(comma, colon)) for k, v in fields)
    value = ("{" + comma.join(pairs) + "}").encode()
    if generator.random() < 0.15:
        at = generator.randrange(len(value) + 1)
        added = generator.choice([b"", b"0", b",", b'"', b"]", b"}", b" ", b"\x0b", b"\xff", b"e1"])
        value = value[:at] + added + value[at + generator.choice([0, 1, 1, 1000]) :]
    key = generator.choice([b"g", b"h", b"", b"\xff", None])
    return key, value, generator.choice([None, b"00-trace"])


@pytest.mark.parametrize("seed", range(10))
def test_it_agrees_with_the_engine_on_records_near_the_edge_of_plain(seed):
    generator = random.Random(seed)
    records = [random_record(generator) for _ in range(3000)]
    output, taken = run(records, use_shortcut=True)
    assert output == run(records, use_shortcut=False)[0]
    assert 0.4 < taken / len(records) < 0.9


def test_it_agrees_on_a_run_of_plain_records_longer_than_its_queue():
    generator = random.Random(1)
    events = [
        generator.choice([insert, delete])(*generator.choices(PLAIN_IDS, k=2)) for _ in range(1000)
    ]
    records = [(None, json.dumps(event).encode(), None) for event in [create("general"), *events]]
    assert run(records, use_shortcut=True) == (run(records, use_shortcut=False)[0], 1000)


@pytest.mark.parametrize("homes", [1, 2])
def test_it_agrees_on_a_crowd_of_graphs_that_come_and_go(homes):
    generator = random.Random(homes)
    graphs = [f"{stem}{number}" for stem in ("g", "a long id") for number in range(300)]
    events = [random_event(generator, graphs) for _ in range(6000)]
    records = [(None, json.dumps(event).encode(), None) for event in events]
    assert run(records, True, homes)[0] == run(records, False, homes)[0]
