"""Drives the real engine and state log with no broker, the way a lane does."""

import json

import msgspec

from pipeline.engine.engine import Engine
from pipeline.kafka.wire.fetch import Fetch
from pipeline.settings import Settings
from pipeline.state.format import Progress
from pipeline.state.log import StateLog
from pipeline.state.restorer import Restorer
from tests.support.batches import read_back, record_batch


def restore(log):
    """Read a state log, given as a dict from offsets to record values. Returns the `Restorer`."""
    restorer = Restorer()
    for offset, value in log.items():
        restorer.read(offset, value)
    restorer.finish()
    return restorer


class Driver:
    def __init__(self, log=(), **settings):
        self.settings = Settings(**settings)
        self.log = dict(log)
        self.changes, self.rejects, self.replies = [], [], []
        self.restart()

    def restart(self):
        """Discard the engine and rebuild it from the state log, as recovery after a crash does."""
        restored = restore(self.log)
        assert restored.losses == []
        self.offset = restored.progress.edges.get(0, 0)
        self.engine = Engine(self.settings)
        self.engine.adopt(restored.graphs, restored.metadata)
        self.state = StateLog(self.settings, 1, restored)
        self._round_start = None

    def send(self, *records, key=None):
        """Process the records as one transaction. Returns its changes and rejects."""
        while self.state.mid_graph:
            self.snapshot()
        for record in records:
            raw = record is None or isinstance(record, bytes)
            self.engine.process(key, record if raw else json.dumps(record).encode(), 0, self.offset)
            self.offset += 1
        output = self.engine.take()
        self._append(
            self.state.journal(self._progress, output.dropped, output.deltas, output.metadata)
        )
        changes = [json.loads(value) for _, value in output.changes]
        rejects = [json.loads(value) for _, value in output.rejects]
        self.changes += changes
        self.rejects += rejects
        self.replies += [json.loads(value) for _, value in output.replies]
        if self.state.in_round or self.state.outgrew(self.engine.graphs.weight):
            self.snapshot()
        return changes, rejects

    def ask(self, record):
        """Send the record with a `reply_id`, and return the reply."""
        self.send(record | {"reply_id": "r"})
        return self.replies.pop()

    def preview(self, record):
        reply = self.engine.preview(record["graph"], json.dumps(record).encode())
        return json.loads(msgspec.json.encode(reply))

    def snapshot(self, trim=True):
        """Write one transaction of a snapshot round, starting a round if none is in progress."""
        if not self.state.in_round:
            self.state.start_round(self.engine.graphs)
            self._round_start = self._end
        self._append(self.state.continue_round(self._progress, self.engine.graphs.weight))
        if trim and not self.state.in_round:
            self.log = {at: value for at, value in self.log.items() if at >= self._round_start}

    def contents(self):
        return {
            one.id: (one.seq, one.graph.colors(), set(map(frozenset, one.graph.edges())))
            for one in self.engine.graphs
        }

    @property
    def _progress(self):
        return Progress({0: self.offset})

    @property
    def _end(self):
        return max(self.log, default=-1) + 1

    def _append(self, values):
        self.log |= dict(enumerate(values, self._end))


def insert(u, v, graph="g"):
    return {"graph": graph, "op": "insert", "u": u, "v": v}


def delete(u, v, graph="g"):
    return {"graph": graph, "op": "delete", "u": u, "v": v}


def create(algorithm, graph="g", **options):
    return {"graph": graph, "op": "create", "algorithm": algorithm, "options": options}


def drop(graph="g"):
    return {"graph": graph, "op": "drop"}


def batch(updates, graph="g"):
    return {"graph": graph, "updates": [list(update) for update in updates]}


def run(engine, records, partition=0, offset=0, until=float("inf"), forwarded=False):
    """Put records, each a key, a value and headers, through the engine as one fetch."""
    fetch = Fetch("edges", partition, offset, record_batch(offset, records), [])
    while fetch.position < fetch.end:
        engine.run(fetch, forwarded, until)


def sent(outbox):
    """The key, value and headers of each record in the outbox, as a Kafka client reads them."""
    records = [record for batch in outbox.batches() for record in read_back(*batch)]
    return [(record.key, record.value, record.headers) for record in records]
