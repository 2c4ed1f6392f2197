"""Judges a system's change records. It shares no code with any of the systems."""

from collections import defaultdict

import msgspec

from benchmarks.streaming.errors import TrialFailed
from benchmarks.streaming.workload import Workload


class Source(msgspec.Struct, gc=False):
    partition: int
    offset: int


class Change(msgspec.Struct, gc=False):
    vertex: str
    color: int
    previous: int | None


class ChangeRecord(msgspec.Struct, gc=False):
    graph: str
    seq: int
    source: Source
    changes: list[Change]
    more: bool = False


_decode = msgspec.json.Decoder(ChangeRecord).decode


def decode(value: bytes) -> ChangeRecord:
    try:
        return _decode(value)
    except msgspec.DecodeError as error:
        raise TrialFailed(f"{value[:200]!r} is not a change record: {error}") from None


class Checker:
    """Follows the changes that one partition's input made in one home, and raises `TrialFailed`.

    Every record's `seq`, `source` and `previous` must follow from those before it. All edges of a
    graph are checked after each `check_every` of its records, and by `finish`.
    """

    def __init__(
        self, workload: Workload, partition: int, home: int, check_every: int = 8192
    ) -> None:
        self.position = 0  # the input before this is known to be done
        self.graphs = workload.graphs_between(partition, home)
        self._workload, self._partition, self._check_every = workload, partition, check_every
        self._colors: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self._last: dict[str, ChangeRecord] = {}

    def follow(self, record: ChangeRecord) -> None:
        graph, source, last = record.graph, record.source, self._last.get(record.graph)
        if record.seq != (last.seq if last else 0) + 1:
            raise TrialFailed(f"graph {graph} has a gap or a repeat at seq {record.seq}")
        continues = last is not None and last.more
        if source.partition != self._partition or source.offset < self.position - continues:
            raise TrialFailed(f"graph {graph} seq {record.seq} is out of place: {source}")

        colors = self._colors[graph]
        for change in record.changes:
            if colors.get(change.vertex) != change.previous:
                raise TrialFailed(f"graph {graph} seq {record.seq} has a wrong previous: {change}")
            colors[change.vertex] = change.color
        self._last[graph], self.position = record, source.offset + 1
        if record.seq % self._check_every == 0 and not record.more:
            self._check_edges(graph)

    def finish(self) -> None:
        for number in self.graphs:
            self._check_edges(self._workload.graph_ids[number])

    def _check_edges(self, graph: str) -> None:
        workload, colors = self._workload, self._colors[graph]
        sweeps = workload.sweeps_before(self._partition, self.position)
        if last := self._last.get(graph):  # it may stand in a sweep that is not complete
            sweeps = max(sweeps, workload.sweeps_before(self._partition, last.source.offset) + 1)
        for u, v in workload.edges_after(workload.numbers[graph], sweeps):
            if u not in colors or v not in colors or colors[u] == colors[v]:
                raise TrialFailed(
                    f"graph {graph} is not properly colored after {sweeps} records: "
                    f"edge {u}-{v} has colors {colors.get(u)} and {colors.get(v)}"
                )
