"""The longest gap in the output while workers die, leave, freeze and join, with one large graph."""

import contextlib
import itertools
import re
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from benchmarks.streaming.bench import Bench, Figures, Trials
from benchmarks.streaming.checker import decode
from benchmarks.streaming.cluster import assign_all
from benchmarks.streaming.deployment import Deployment, Worker, cpu_seconds
from benchmarks.streaming.errors import TrialFailed
from benchmarks.streaming.systems import DYNCOLOR, KAFKA_STREAMS, STREAMS_TAKEOVER, System
from benchmarks.streaming.workload import PARTITIONS, SEED_BATCH, Workload, balanced_ids

NO_STANDBY = "dyncolor, no standby"
_MEAN_DEGREE = 20
_PROBE_SECONDS = 0.02
_AFTERMATH_SECONDS = 2
_PROBING_SECONDS = 65  # Kafka Streams moves a task that has warmed up at most once a minute
_STOP_SECONDS = 60
_STREAMS_STATUS = re.compile(r"^status (\w+) owns=(\w+) warm=(\w+)$", re.MULTILINE)


def takeover(bench: Bench) -> Trials:
    edges = bench.options.large_edges
    workload = Workload(1, 2 * edges // _MEAN_DEGREE, edges, edges // 5, SEED_BATCH)
    names = [name for name in (DYNCOLOR, KAFKA_STREAMS) if bench.selects(name)]
    trials: Trials = {}
    for system in bench.build(names, {**STREAMS_TAKEOVER, **bench.options.streams}):
        trials[system.name] = partial(_run, bench, system, workload, 1)
        if system.name == DYNCOLOR:
            trials[NO_STANDBY] = partial(_run, bench, system, workload, 0)
    return trials


def _run(bench: Bench, system: System, workload: Workload, standbys: int) -> Figures:
    with bench.new_topic() as topic, bench.deploy(system, topic) as deployment:
        deployment.configure(standbys=str(standbys))
        fleet = _Fleet(deployment, standbys)
        fleet.add()
        bench.cluster.load(topic, workload, range(workload.seed_sweeps))
        deployment.wait_for(workload.positions_after(workload.seed_sweeps))
        fleet.add()
        costs = _costs(bench, fleet, workload) if standbys else {}
        with contextlib.closing(_Probes(deployment)) as probes:
            gaps = {}
            gaps["SIGKILL, s"] = probes.gap_in(partial(fleet.signal_owner, signal.SIGKILL))
            gaps["a worker joins, s"] = probes.gap_in(partial(fleet.add, await_move=True))
            gaps["SIGTERM, s"] = probes.gap_in(partial(fleet.signal_owner, signal.SIGTERM))
            fleet.add()
            gaps["a frozen worker, s"] = probes.gap_in(partial(fleet.signal_owner, signal.SIGSTOP))
            fleet.add()
            fleet.add()
            gaps["rolling restart of three, s"] = probes.gap_in(fleet.restart_each)
    return gaps | costs


def _costs(bench: Bench, fleet: "_Fleet", workload: Workload) -> Figures:
    """While the large graph churns at full speed."""
    owner, deployment = fleet.owner(), fleet.deployment
    (standby,) = (worker.process for worker in deployment.workers if worker is not owner)
    before = cpu_seconds(owner.process), cpu_seconds(standby)
    bench.cluster.load(deployment.job.edges, workload, range(workload.seed_sweeps, workload.sweeps))
    deployment.wait_for(workload.positions_after(workload.sweeps))
    time.sleep(_AFTERMATH_SECONDS)
    fleet.settle()
    spent = cpu_seconds(owner.process) - before[0], cpu_seconds(standby) - before[1]
    return {
        "standby's CPU over the owner's": spent[1] / spent[0],
        "owner's memory, MB": owner.process.memory_info().rss / 1e6,
        "standby's memory, MB": standby.memory_info().rss / 1e6,
    }


class _Fleet:
    """Each step returns when the large graph has an owner again, and a warm standby if it can."""

    def __init__(self, deployment: Deployment, standbys: int) -> None:
        self.deployment, self._standbys = deployment, standbys

    def owner(self) -> Worker:
        self.settle()
        return next(worker for worker in self.deployment.workers if self._status(worker)[1])

    def add(self, await_move: bool = False) -> None:
        self.deployment.start()
        self.settle()
        if await_move and self.deployment.system.name == KAFKA_STREAMS:
            time.sleep(_PROBING_SECONDS)
            self.settle()

    def signal_owner(self, number: signal.Signals) -> None:
        self._end(self.owner(), number)

    def restart_each(self) -> None:
        for worker in list(self.deployment.workers):
            self._end(worker, signal.SIGTERM)
            self.add()

    def settle(self) -> None:
        def is_settled() -> bool:
            ready, owns, warm = zip(*map(self._status, self.deployment.workers), strict=True)
            wanted = min(self._standbys, len(ready) - 1)
            return all(ready) and sum(owns) == 1 and sum(warm) >= wanted

        self.deployment.wait(is_settled, "to settle", 0.25)

    def _end(self, worker: Worker, number: signal.Signals) -> None:
        self.deployment.workers.remove(worker)
        try:
            worker.child.send_signal(number)
            if number == signal.SIGTERM:
                worker.child.wait(_STOP_SECONDS)
            self.settle()
        finally:
            worker.child.stop(0)

    def _status(self, worker: Worker) -> tuple[bool, bool, bool]:
        """Whether it is ready, owns the large graph, and is a warm standby of it."""
        if self.deployment.system.name == KAFKA_STREAMS:
            state, owns, warm = [("", "", ""), *_STREAMS_STATUS.findall(worker.log.read_text())][-1]
            return state == "RUNNING", owns == "true", warm == "true"
        metrics = worker.read("/metrics") or ""
        return (
            "coloring_ready 1.0\n" in metrics,
            'coloring_state_bytes{partition="0"}' in metrics,
            'coloring_standby_lag_seconds{partition="0"} 0.0\n' in metrics,
        )


class _Probes:
    """Gives a graph in each partition a new vertex 50 times a second, and reads what comes out."""

    def __init__(self, deployment: Deployment) -> None:
        self._deployment = deployment
        self._arrivals: list[list[float]] = [[] for _ in range(PARTITIONS)]
        self._fault = ""
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def gap_in(self, event: Callable[[], None]) -> float:
        """The longest time in which a `read_committed` consumer got nothing from some partition."""
        self._wait_for_all()
        starts = [len(times) - 1 for times in self._arrivals]
        event()
        time.sleep(_AFTERMATH_SECONDS)
        self._wait_for_all()
        spans = (times[start:] for times, start in zip(self._arrivals, starts, strict=True))
        return max(b - a for span in spans for a, b in itertools.pairwise(span))

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def _wait_for_all(self) -> None:
        now = time.monotonic()
        self._deployment.wait(
            lambda: bool(self._fault) or all(t and t[-1] > now for t in self._arrivals), "to answer"
        )
        if self._fault:
            raise TrialFailed(self._fault)

    def _run(self) -> None:
        cluster, job = self._deployment.cluster, self._deployment.job
        producer, expected = cluster.producer(linger_ms=0), [0] * PARTITIONS
        with contextlib.closing(cluster.consumer({"fetch.wait.max.ms": 20})) as consumer:
            assign_all(consumer, job.changes, cluster.stable_ends(job.changes))
            for number in self._ticks():
                for partition, graph in enumerate(balanced_ids("g", PARTITIONS)):
                    event = (
                        f'{{"graph":"{graph}","op":"insert","u":"p{number + 1}","v":"p{number}"}}'
                    )
                    producer.produce(job.edges, event.encode(), graph.encode(), partition)
                for message in consumer.consume(10_000, 0):
                    record, partition = decode(message.value() or b""), message.partition() or 0
                    expected[partition] += 1
                    if f"p{expected[partition]}" not in [one.vertex for one in record.changes]:
                        self._fault = f"graph {record.graph} lost or repeated a probe: {record}"
                    self._arrivals[partition].append(time.monotonic())

    def _ticks(self) -> Iterator[int]:
        return itertools.takewhile(
            lambda _: not self._closed.wait(_PROBE_SECONDS), itertools.count()
        )
