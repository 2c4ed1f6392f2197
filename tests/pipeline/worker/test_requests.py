"""Despite forwarding and kills, each request gets one reply, and previews match the replies."""

import json
import random
import re
import threading
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from operator import itemgetter

import pytest

from pipeline import Client
from pipeline.kafka.topics import ensure_topics
from tests.support.constraint_oracle import random_update
from tests.support.load import Load, assert_as_if_undisturbed, mixed_records
from tests.support.topics import bounds, read_messages, read_records, wait_until_processed
from tests.support.workers import eventually

POINTS = [
    "commit after Produce:replies 9",
    "commit after Produce:routed 9",
    "commit before EndTxn 15",
    "commit after EndTxn 15",
]


def as_requests(records, seed):
    """Turn records into requests by giving each a `reply_id`.

    Some are also made atomic, given an `if_revision`, or truncated after the `reply_id`.
    """
    rng = random.Random(seed)
    for number, record in enumerate(records):
        if not isinstance(record["value"], str):
            yield record
            continue
        fields = rng.choice([{}, {}, {"atomic": True}, {"if_revision": rng.randrange(9)}])
        value = json.dumps({"reply_id": f"raw-{number}"} | json.loads(record["value"]) | fields)
        yield record | {"value": value[:-3] if rng.random() < 0.03 else value}


def plan(client, graph, seed, done):
    """Preview and apply random updates until `done` is set.

    Returns the colors that result from the changes in all of the replies.
    """
    rng, colors = random.Random(f"{seed} {graph}"), {}
    client.create(graph, "general", max_colors=5)
    revision = client.apply(graph, [], timeout=120).revision
    while not done.is_set():
        updates = [random_update(rng, 12) for _ in range(rng.randint(1, 5))]
        atomic = rng.random() < 0.5
        preview = client.preview(graph, updates, atomic=atomic)
        reply = client.apply(graph, updates, atomic=atomic, if_revision=revision, timeout=120)
        assert (preview.revision, preview.changes) == (revision, reply.changes)
        said = [[(r.index, r.message) for r in one.rejected] for one in (preview, reply)]
        assert said[0] == said[1]
        assert reply.revision - revision in ((1,) if reply.changes else (0, 1))
        revision = reply.revision
        for change in reply.changes:
            assert colors.get(change.vertex) == change.previous
            colors[change.vertex] = change.color
    return {vertex: color for vertex, color in colors.items() if color}


def by_source(records, items_of):
    found = defaultdict(list)
    for record in records:
        found[tuple(record["source"].values())] += items_of(record)
    return {source: items for source, items in found.items() if items}


@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2))])
def test_one_answer_each_and_previews_match(settings, start_restless, tmp_path, seed):
    ensure_topics(settings)
    points = random.Random(seed).sample(POINTS, len(POINTS))
    fates = {
        start_restless(wait=False, launcher=("-m", "tests.support.crashing", *some)): some
        for some in (points[:2], points[2:])
    }
    eventually(lambda: any("recovered" in worker.log for worker in fates), "a first lane")
    load, done = Load(settings, as_requests(mixed_records(seed), seed), 200), threading.Event()
    with Client(settings) as client, ThreadPoolExecutor() as pool:
        with load:
            plans = {name: pool.submit(plan, client, name, seed, done) for name in "abcd"}
            try:
                for worker, some in fates.items():
                    eventually(lambda: some[-1] in worker.log, some[-1], 150)  # noqa: B023
                    assert re.findall("killed at (.*)", worker.wait_until_ready().log) == some
            finally:
                done.set()
        for name, colors in plans.items():
            assert colors.result() == client.follow(name).copy()
    wait_until_processed(settings)

    asked = Counter(
        (found[1].decode(), message.partition(), message.offset())
        for message in read_messages(settings, "edges")
        if (found := re.search(rb'"reply_id": ?"(.+?)"', message.value() or b""))
    )
    replies = read_records(settings, "replies")
    assert Counter((one["reply_id"], *one["source"].values()) for one in replies) == asked
    assert len(asked) == len({one["reply_id"] for one in replies}) > 100
    sources = {(partition, offset) for _, partition, offset in asked}
    for role, field, items_of in (
        ("changes", "changes", lambda record: record["changes"]),
        ("rejects", "rejected", lambda record: [record]),
    ):
        told = by_source(read_records(settings, role), items_of)
        expected = {source: items for source, items in told.items() if source in sources}
        assert by_source(replies, itemgetter(field)) == expected
    assert any(end for _, end in bounds(settings, "routed"))
    assert_as_if_undisturbed(settings, tmp_path)
