"""What a worker costs when it has nothing to do, and for each graph that it holds."""

import time
from functools import partial

from benchmarks.streaming.bench import Bench, Figures, Trials
from benchmarks.streaming.scenarios.throughput import race, steady
from benchmarks.streaming.systems import DYNCOLOR, KAFKA_STREAMS

_IDLE_SECONDS = 10
_SETTLE_SECONDS = 1
_SMALL_VERTICES = _SMALL_EDGES = 10


def idle(bench: Bench) -> Trials:
    topic, workload = bench.backlog(bench.shape(), churn=0)

    def run() -> Figures:
        seconds = bench.options.seconds or _IDLE_SECONDS
        with bench.deploy(bench.dyncolor, topic) as deployment:
            deployment.start_ready()
            deployment.wait_for(workload.positions_after(workload.sweeps))
            time.sleep(_SETTLE_SECONDS)
            before = deployment.cpu_seconds()
            time.sleep(seconds)
            deployment.check_alive()
            return {"percent of a core": 100 * (deployment.cpu_seconds() - before) / seconds}

    return {DYNCOLOR: run}


def small_graphs(bench: Bench) -> Trials:
    options = bench.options
    shape = options.small_graphs, _SMALL_VERTICES, _SMALL_EDGES
    small = bench.backlog(shape, options.records // 2)
    usual = bench.backlog(bench.shape(), options.records)

    def bytes_a_graph() -> float:
        """How much a ready worker grows when the graphs come, with the buffers that they pass."""
        workload = small.workload
        with bench.new_topic() as topic, bench.deploy(bench.dyncolor, topic) as deployment:
            deployment.start_ready()
            before = deployment.resident_bytes()
            bench.cluster.load(topic, workload, range(workload.seed_sweeps))
            deployment.wait_for(workload.positions_after(workload.seed_sweeps))
            return (deployment.resident_bytes() - before) / options.small_graphs

    def run_small() -> Figures:
        return steady(bench, bench.dyncolor, small) | {"kB a graph": bytes_a_graph() / 1000}

    peers = race(bench, [KAFKA_STREAMS] if bench.selects(KAFKA_STREAMS) else [], small)
    return {
        "small graphs": run_small,
        "usual graphs": partial(steady, bench, bench.dyncolor, usual),
        **{f"small graphs, {name}": trial for name, trial in peers.items()},
    }
