"""From publishing a record to reading its committed change, at a steady, low rate."""

import time
from contextlib import closing
from functools import partial

import numpy as np

from benchmarks.streaming.bench import Bench, Figures, Trials
from benchmarks.streaming.checker import decode
from benchmarks.streaming.cluster import assign_all
from benchmarks.streaming.deployment import Deployment
from benchmarks.streaming.errors import TrialFailed
from benchmarks.streaming.observer import Output
from benchmarks.streaming.systems import DYNCOLOR, FLOOR, KAFKA_STREAMS, STREAMS_DEFAULTS, System
from benchmarks.streaming.workload import Workload, in_turns

_SECONDS = 12
_LEAST_WARM_UP_SECONDS = 3
# The broker's JIT takes this long over small transactions, and a core meanwhile.
_BROKER_WARM_UP_SECONDS = 90
_BURST_SHARE = 40  # this fraction of --records comes first, at full speed, to warm a JIT
_QUIET_SECONDS = 1  # after the last commit, for its changes to arrive


def latency(bench: Bench) -> Trials:
    names = [name for name in (DYNCOLOR, FLOOR, KAFKA_STREAMS) if bench.selects(name)]
    if bench.options.warm_up != 0:
        _run(bench, bench.dyncolor, _BROKER_WARM_UP_SECONDS)
    return {
        system.name: partial(_run, bench, system, max(system.warm_up, _LEAST_WARM_UP_SECONDS))
        for system in bench.build(names, STREAMS_DEFAULTS)
    }


def _run(bench: Bench, system: System, warm_up: float) -> Figures:
    options = bench.options
    warm_up = warm_up if options.warm_up is None else options.warm_up
    paced = round(options.rate * (warm_up + (options.seconds or _SECONDS)))
    workload = Workload(*bench.shape(), options.records // _BURST_SHARE + paced)
    burst = workload.sweeps - paced // options.graphs

    with bench.new_topic() as topic, bench.deploy(system, topic) as deployment:
        bench.cluster.load(topic, workload, range(burst))
        deployment.start()
        deployment.wait_for(workload.positions_after(burst))
        time.sleep(_QUIET_SECONDS)
        delays = _publish_and_listen(deployment, workload, burst, options.rate)
        deployment.stop()
        if system.name != FLOOR:
            Output(deployment, workload)  # raises if the coloring is wrong

    timed = [1000 * delay for due, delay in delays if due >= warm_up]
    if not timed:
        raise TrialFailed("no timed record changed a color: raise --seconds")
    figures = {f"p{rank}, ms": float(np.percentile(timed, rank)) for rank in (99, 90, 50)}
    return figures | {"longest, ms": max(timed), "changes timed": len(timed)}


def _publish_and_listen(
    deployment: Deployment, workload: Workload, first_sweep: int, rate: int
) -> list[tuple[float, float]]:
    """For each change, when its record was due and how long after that the change was read.

    Counting from when a record was due, not sent, keeps a stall of the publisher in the figures.
    """
    cluster, job = deployment.cluster, deployment.job
    sweeps, width = range(first_sweep, workload.sweeps), len(workload.partitions)
    records = in_turns(workload.records(p, sweeps) for p in workload.partitions)
    starts, ends = map(workload.positions_after, (sweeps.start, sweeps.stop))
    arrivals = []

    producer = cluster.producer(linger_ms=0)
    with closing(cluster.consumer({"socket.nagle.disable": True})) as consumer:

        def listen(seconds: float) -> None:
            until = time.perf_counter() + seconds
            while (left := until - time.perf_counter()) > 0:
                if (message := consumer.poll(max(left, 0.001))) is not None:
                    arrivals.append((time.perf_counter(), message.value() or b""))

        assign_all(consumer, job.changes, cluster.stable_ends(job.changes))
        started = time.perf_counter()
        for number, (key, value) in enumerate(records):
            listen(started + number / rate - time.perf_counter())
            producer.produce(job.edges, value, key, number % width)
            producer.poll(0)  # or the delivery reports fill its queue

        def has_committed_all() -> bool:
            listen(_QUIET_SECONDS)
            return deployment.has_reached(ends)

        deployment.wait(has_committed_all, "to commit its input")
        listen(_QUIET_SECONDS / 4)

    delays = []
    for arrived, value in arrivals:
        source = decode(value).source
        due = ((source.offset - starts[source.partition]) * width + source.partition) / rate
        delays.append((due, arrived - started - due))
    return delays
