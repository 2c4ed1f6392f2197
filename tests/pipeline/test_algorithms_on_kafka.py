"""Runs every algorithm in a real worker, and checks the changes that subscribers receive."""

import csv
import gzip
import subprocess
import sys
from collections import defaultdict

from coloring import ALGORITHMS, Graph
from pipeline import Client
from pipeline.workloads import random_graph
from tests.support.bipartite import BIPARTITE, INSERT_ONLY, TWO_COLORINGS, inserts
from tests.support.real_graphs import real_graph
from tests.support.topics import read_records
from tests.support.workers import environment_for


def changes_in(record):
    return [(change["vertex"], change["color"], change["previous"]) for change in record["changes"]]


def test_marvel_runs_through_each_bipartite_algorithm(settings, start_worker):
    file = real_graph("bipartite/marvel-bimodal-edges.csv.gz")
    start_worker()
    publish = [sys.executable, "-m", "pipeline", "publish", file, "--wait"]
    publishers = [
        subprocess.Popen(
            [*publish, "--graph", name, "--algorithm", name], env=environment_for(settings)
        )
        for name in BIPARTITE
    ]
    assert [publisher.wait() for publisher in publishers] == [0] * 4

    told = defaultdict(dict)
    for record in read_records(settings, "changes"):
        colors = told[record["graph"]]
        for vertex, color, previous in changes_in(record):
            assert colors.get(vertex) == previous
            colors[vertex] = color
    with gzip.open(file, "rt", encoding="utf-8", newline="") as lines:
        edges = [(row["Source"].strip(), row["Target"].strip()) for row in csv.DictReader(lines)]
    assert read_records(settings, "rejects") == []
    assert len(edges) == 96_104
    for algorithm in BIPARTITE:
        assert len(told[algorithm]) == 19_090
        assert all(told[algorithm][u] != told[algorithm][v] for u, v in edges)
        in_library = Graph(algorithm, emit_changes=False)
        in_library.apply(inserts(*edges))
        assert told[algorithm] == in_library.colors()
    assert all(told[algorithm] == told["bipartite"] for algorithm in TWO_COLORINGS)
    assert set(told["bipartite"].values()) == {1, 2}


def test_all_algorithms_go_on_after_a_restart_as_if_there_had_been_none(settings, start_worker):
    updates = [(op, str(u), str(v)) for op, u, v in random_graph(300, 420, churn=390)]
    batches = [updates[start : start + 30] for start in range(0, len(updates), 30)]
    with Client(settings) as client:
        # The first worker is killed while components are still merging. The second is stopped
        # gracefully in the middle of the deletes.
        for stage, grace in (batches[:5], 0), (batches[5:22], 30), (batches[22:], 0):
            worker = start_worker(session_timeout=3, snapshot_min_bytes=1000)
            for algorithm in ALGORITHMS:
                client.create(algorithm, algorithm)
                for batch in stage:
                    client.publish(algorithm, batch)
            client.wait(timeout=90)
            worker.stop(grace)

    changes, rejects = defaultdict(list), defaultdict(list)
    for record in read_records(settings, "changes"):
        changes[record["graph"]].append(tuple(changes_in(record)))
    for record in read_records(settings, "rejects"):
        cycle = tuple(record["cycle"]) if "cycle" in record else None
        rejects[record["graph"]].append((record["reason"], record["message"], cycle))
    for algorithm in ALGORITHMS:
        undisturbed = Graph(algorithm)
        results = [undisturbed.apply(batch) for batch in batches]
        assert changes[algorithm] == [result.changes for result in results if result.changes]
        assert rejects[algorithm] == [entry[2:5] for result in results for entry in result.rejected]
        cycles = [cycle for reason, _, cycle in rejects[algorithm] if reason == "odd_cycle"]
        assert bool(cycles) == (algorithm in BIPARTITE)
        assert all(len(cycle) % 2 == 1 for cycle in cycles)
        reasons = {reason for reason, _, _ in rejects[algorithm]}
        assert ("unsupported" in reasons) == (algorithm in INSERT_ONLY)
