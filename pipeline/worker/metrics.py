"""A worker's Prometheus metrics. Work is counted once it is committed, so replays are not."""

import heapq
import time
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from prometheus_client import (
    CollectorRegistry,
    Counter,
    Gauge,
    Info,
    Metric,
    ProcessCollector,
    disable_created_metrics,
)
from prometheus_client.core import GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString

from coloring.editor import survey_of
from pipeline.engine.build_info import MODE, VERSION
from pipeline.engine.counters import OUTCOMES, Totals
from pipeline.engine.graph_store import GraphStore, StoredGraph
from pipeline.engine.output import Output
from pipeline.records.events import REASONS
from pipeline.settings import Settings


def _decades(first: int, last: int) -> list[float]:
    return [float(f"{step}e{power}") for power in range(first, last) for step in (1, 2.5, 5)]


class HomeGauges(NamedTuple):
    """What one lane holds at the moment of a scrape."""

    home: int
    graphs: GraphStore
    state_bytes: int
    lags: Mapping[tuple[str, int], int]  # by topic and partition
    is_held: bool  # whether its input waits for memory


class BulkHistogram(Collector):
    """Counts a value many times in one call, which prometheus-client's histogram cannot."""

    def __init__(
        self, name: str, meaning: str, bounds: Sequence[float], labels: Sequence[str] = ()
    ) -> None:
        self._name, self._meaning, self._labels = name, meaning, labels
        self._bounds = [*bounds, float("inf")]
        self._counts: dict[tuple[str, ...], list[int]] = {}
        self._sums: dict[tuple[str, ...], float] = {}
        if not labels:
            self.observe(())

    def observe(
        self, counted: Iterable[tuple[float, int]], *labels: str, total: float | None = None
    ) -> None:
        """`counted` has each value with its count. `total` is their sum, if they were rounded."""
        counts = self._counts.setdefault(labels, [0] * len(self._bounds))
        added = 0.0
        for value, count in counted:
            counts[bisect_left(self._bounds, value)] += count
            added += value * count
        self._sums[labels] = self._sums.get(labels, 0) + (added if total is None else total)

    def collect(self) -> Iterator[Metric]:
        family = HistogramMetricFamily(self._name, self._meaning, labels=self._labels)
        for labels, counts in self._counts.items():
            buckets = zip(map(floatToGoString, self._bounds), accumulate(counts), strict=True)
            family.add_metric(labels, list(buckets), self._sums[labels])
        yield family


class Metrics:
    def __init__(self, settings: Settings) -> None:
        disable_created_metrics()
        self.registry = CollectorRegistry()
        self._max_graph_series = settings.max_graph_series
        self._updates = self._counter("updates", "Committed updates.", "algorithm", "op", "outcome")
        self._recolorings = self._counter(
            "recolorings", "Stored and visible recolorings.", "algorithm", "kind"
        )
        self._rejects = self._counter("rejects", "Committed rejects.", "reason")
        self._forwarded = self._counter("forwarded_records", "Records sent on to their home.")
        self._expired = self._counter("expired", "Edges and memberships that outlived a ttl.")
        self._too_late = self._counter("late_updates", "Inserts and joins older than the ttl.")
        self.throttled = self._counter("throttled_seconds", "Waits that Kafka's quotas imposed.")
        self.failed_trims = self._counter("failed_trims", "Failures to delete used records.")
        self._update_seconds = self._histogram(
            "update_seconds", "Compute time of sampled updates.", _decades(-7, 1), "algorithm"
        )
        self._per_update = self._histogram(
            "recolorings_per_update",
            "Visible recolorings of one update.",
            [0, 1, 2, 4, 8, 16, 64, 256, 4096, 65536],
            "algorithm",
        )
        self._latency = self._histogram(
            "event_latency_seconds", "From a record's timestamp to its commit.", _decades(-3, 3)
        )
        self._commits = self._histogram(
            "commit_seconds", "The duration of one transaction.", _decades(-3, 2)
        )
        self._recoveries = self._histogram(
            "recovery_seconds", "From taking a partition to serving it.", _decades(-2, 3)
        )
        build = Info("coloring_build", "This release.", registry=self.registry)
        build.info({"version": VERSION, "mode": MODE})
        ProcessCollector(registry=self.registry)

        # A series that starts at its first increase would hide that increase from rate().
        for reason in REASONS:
            self._rejects.labels(reason)
        zeros = {(op, outcome): 0 for op in ("insert", "delete") for outcome in OUTCOMES}
        self._count_updates(settings.algorithm, Totals(zeros, 0, 0, {}, []))

    def watch(
        self,
        homes: Callable[[], Iterable[HomeGauges]],
        standby_lags: Callable[[], Mapping[int, float]],
        ready: Callable[[], bool],
        memory: int,
    ) -> None:
        meaning = "The memory that the worker may use, or 0 for no limit."
        Gauge("coloring_memory_limit_bytes", meaning, registry=self.registry).set(memory)
        self.registry.register(_Gauges(homes, ready, self._max_graph_series))
        self.registry.register(_StandbyLags(standby_lags))

    def count_commit(self, output: Output, seconds: float) -> None:
        now, timestamps = time.time(), output.timestamps()
        self._latency.observe(
            (max(0, now - ms / 1000), count) for ms, count in timestamps.items() if ms >= 0
        )
        self._commits.observe([(seconds, 1)])
        for algorithm, totals in output.totals.items():
            self._count_updates(algorithm, totals)
        for reason, count in output.reject_reasons.items():
            self._rejects.labels(reason).inc(count)
        self._expired.inc(output.expired)
        self._too_late.inc(output.too_late)
        self._forwarded.inc(sum(map(len, output.forwards.values())))

    def count_recovery(self, seconds: float) -> None:
        self._recoveries.observe([(seconds, 1)])

    def _count_updates(self, algorithm: str, totals: Totals) -> None:
        for (op, outcome), count in totals.updates.items():
            self._updates.labels(algorithm, op, outcome).inc(count)
        self._recolorings.labels(algorithm, "stored").inc(totals.stored)
        self._recolorings.labels(algorithm, "visible").inc(totals.visible)
        self._per_update.observe(totals.histogram.items(), algorithm, total=totals.visible)
        self._update_seconds.observe(((seconds, 1) for seconds in totals.seconds), algorithm)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"coloring_{name}", meaning, labels, registry=self.registry)

    def _histogram(
        self, name: str, meaning: str, bounds: Sequence[float], *labels: str
    ) -> BulkHistogram:
        histogram = BulkHistogram(f"coloring_{name}", meaning, bounds, labels)
        self.registry.register(histogram)
        return histogram


class _Gauges(Collector):
    """Read at each scrape, so a home that has moved to another worker leaves no stale series."""

    def __init__(
        self, homes: Callable[[], Iterable[HomeGauges]], ready: Callable[[], bool], max_graphs: int
    ) -> None:
        self._homes, self._ready, self._max_graphs = homes, ready, max_graphs

    def collect(self) -> Iterator[Metric]:
        homes = list(self._homes())
        held_graphs = [stored for home in homes for stored in home.graphs]
        graphs = {stored.id: stored.graph for stored in held_graphs}
        yield _gauge("ready", "1 when in the group with every lane recovered.", self._ready())
        yield from self._of_homes(homes)
        held = sum(home.is_held for home in homes)
        yield _gauge("held_partitions", "Homes whose input waits for memory.", held)
        yield _gauge("graphs", "Graphs held.", len(graphs))
        yield _gauge("vertices", "Vertices held.", sum(g.num_vertices for g in graphs.values()))
        yield _gauge("edges", "Edges held.", sum(g.num_edges for g in graphs.values()))
        clashing = [survey_of(g).clash_totals() for g in graphs.values() if g.clash_weight]
        yield _gauge("clashes", "Edges whose ends share a color.", sum(n for n, _ in clashing))
        yield _gauge(
            "clash_weight",
            "The total weight of the clashes.",
            sum(weight for _, weight in clashing),
        )
        yield _gauge("cost", "All penalties and clashes.", sum(one.cost for one in held_graphs))
        most = max((graph.num_colors for graph in graphs.values()), default=0)
        yield _gauge("colors_in_use", "The most colors that one graph uses.", most)
        yield from self._of_largest(held_graphs)

    def _of_homes(self, homes: list[HomeGauges]) -> Iterator[Metric]:
        lag = GaugeMetricFamily(
            "coloring_lag_records", "Offsets not yet committed.", labels=["topic", "partition"]
        )
        size = GaugeMetricFamily(
            "coloring_state_bytes", "The size of a state log.", labels=["partition"]
        )
        for home in homes:
            size.add_metric([str(home.home)], home.state_bytes)
            for (topic, partition), records in home.lags.items():
                lag.add_metric([topic, str(partition)], records)
        yield from (lag, size)

    def _of_largest(self, graphs: list[StoredGraph]) -> Iterator[Metric]:
        largest = heapq.nlargest(self._max_graphs, graphs, key=attrgetter("graph.num_edges"))
        for name, attribute, meaning in (
            ("vertices", "graph.num_vertices", "Vertices"),
            ("edges", "graph.num_edges", "Edges"),
            ("colors", "graph.num_colors", "Colors in use"),
            ("max_degree", "graph.max_degree", "The highest degree ever"),
            ("cost", "cost", "The cost"),
        ):
            meaning += " in each of the largest graphs."
            family = GaugeMetricFamily(f"coloring_graph_{name}", meaning, labels=["graph"])
            for stored in largest:
                family.add_metric([stored.id], attrgetter(attribute)(stored))
            yield family


class _StandbyLags(Collector):
    def __init__(self, lags: Callable[[], Mapping[int, float]]) -> None:
        self._lags = lags

    def collect(self) -> Iterator[Metric]:
        meaning = "How long a standby has been behind its partition's owner."
        family = GaugeMetricFamily("coloring_standby_lag_seconds", meaning, labels=["partition"])
        for home, seconds in self._lags().items():
            family.add_metric([str(home)], seconds)
        yield family


def _gauge(name: str, meaning: str, value: float) -> Metric:
    return GaugeMetricFamily(f"coloring_{name}", meaning, value=value)
