"""The speed and memory of `coloring.Graph`.

    python -m benchmarks.library [--scale 0.01]

Each measurement of a large graph runs in a process of its own. networkx needs about 2 GB.
"""

import argparse
import gc
import itertools
import multiprocessing
import random
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median
from typing import Any

import networkx as nx
import numpy as np
import psutil

from coloring import Graph

MEAN_DEGREE = 20
ROUNDS = 5
Row = tuple[str, str, str, str]


def first_fit(updates: list[tuple[str, Any, Any]]) -> tuple[dict[Any, set[Any]], dict[Any, int]]:
    """What one would write without a library: a dict of sets, and the first free color."""
    neighbors: dict[Any, set[Any]] = {}
    colors: dict[Any, int] = {}
    for op, u, v in updates:
        if op == "delete":
            neighbors[u].discard(v)
            neighbors[v].discard(u)
            continue
        if u not in colors:
            neighbors[u], colors[u] = set(), 1
        if v not in colors:
            neighbors[v], colors[v] = set(), 1
        neighbors[u].add(v)
        neighbors[v].add(u)
        if colors[u] == colors[v]:
            taken = {colors[w] for w in neighbors[v]}
            color = 1
            while color in taken:
                color += 1
            colors[v] = color
    return neighbors, colors


def random_updates(count: int, vertices: int, name: Callable[[int], Any]) -> list[Any]:
    """Four in five insert a random edge, and the rest delete an earlier one.

    Each id is an object of its own, as it is when it comes from a file or a record.
    """
    rng = random.Random(1)
    edges: list[list[int]] = []
    updates = []
    for _ in range(count):
        if edges and rng.random() < 0.2:
            pick = rng.randrange(len(edges))
            edges[pick], edges[-1] = edges[-1], edges[pick]
            op, (u, v) = "delete", edges.pop()
        else:
            edges.append(rng.sample(range(vertices), 2))
            op, (u, v) = "insert", edges[-1]
        updates.append((op, name(u), name(v)))
    return updates


def seconds(job: Callable[[], object]) -> float:
    """The time of a job, without the cycle collector and without freeing its result."""
    gc.collect()
    gc.disable()
    start = time.perf_counter()
    result = job()
    elapsed = time.perf_counter() - start
    del result
    gc.enable()
    return elapsed


def in_turns(*jobs: Callable[[], object]) -> list[float]:
    rounds = [[seconds(job) for job in jobs] for _ in range(ROUNDS)]
    return [median(times) for times in zip(*rounds, strict=True)]


def applied(updates: list[Any]) -> tuple[Graph, object]:
    graph = Graph()
    return graph, graph.apply(updates)


def replayed(pieces: list[Any]) -> Graph:
    graph = Graph()
    for piece in pieces:
        graph._editor.replay(piece)
    return graph


def speed_rows(count: int) -> Iterator[Row]:
    for kind, name in (("integer", lambda v: int(str(v))), ("string", lambda v: f"v{v}")):
        updates = random_updates(count, count // 5, name)
        ours, theirs = in_turns(partial(applied, updates), partial(first_fit, updates))
        yield (
            f"`apply`, {count:,} updates on {count // 5:,} {kind} ids",
            f"{ours / count * 1e9:.0f} ns an update",
            f"dict of sets: {theirs / count * 1e9:.0f} ns",
            f"{theirs / ours:.1f} times faster",
        )
    graph, _ = applied(updates)
    assert graph.num_edges == sum(map(len, first_fit(updates)[0].values())) // 2
    pieces = list(graph._editor.snapshot(1 << 16))
    inserts = [("insert", *edge) for edge in graph.edges()]
    replay, build = in_turns(partial(replayed, pieces), partial(applied, inserts))
    size = sum(len(piece[0]) for piece in pieces) / graph.num_edges
    yield (
        f"replay of its snapshot ({size:.1f} bytes an edge, without ids)",
        f"{replay * 1e3:.0f} ms",
        f"`apply` of its edges: {build * 1e3:.0f} ms",
        f"{build / replay:.1f} times faster",
    )


def random_edges(count: int) -> Iterator[Any]:
    """Arrays of edges, small enough to be lost in the graph's own memory."""
    rng = np.random.default_rng(1)
    for start in range(0, count, 10_000):
        edges = rng.integers(0, 2 * count // MEAN_DEGREE, (min(10_000, count - start), 2))
        yield edges[edges[:, 0] != edges[:, 1]]


def grow(count: int, library: str) -> tuple[float, float]:
    """Seconds to build a graph, and the resident bytes an edge that it adds, ids included."""
    graph: Any = Graph() if library == "ours" else nx.Graph()
    next(random_edges(count))
    before = psutil.Process().memory_info().rss
    start = time.perf_counter()
    for edges in random_edges(count):
        if library == "ours":
            graph.insert_edges(edges)
        else:
            graph.add_edges_from(edges.tolist())
    elapsed = time.perf_counter() - start
    size = psutil.Process().memory_info().rss - before
    return elapsed, size / (graph.num_edges if library == "ours" else graph.number_of_edges())


def longest_pauses(count: int) -> tuple[float, float, float]:
    """The slowest single insert, the slowest piece of a snapshot, and taking a view."""
    graph, clock = Graph(), time.perf_counter
    longest = 0.0
    for edges in random_edges(count):
        for u, v in zip(*edges.T.tolist(), strict=True):
            start = clock()
            graph.insert(u, v)
            longest = max(longest, clock() - start)
    moments = [clock(), *(clock() for _ in graph._editor.snapshot(1 << 16))]
    piece = max(after - before for before, after in itertools.pairwise(moments))
    return longest, piece, seconds(lambda: graph._editor.view(True, True))


def alone(job: Callable[..., Any], *arguments: object) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def size_rows(count: int) -> Iterator[Row]:
    small_time, small_size = alone(grow, count // 10, "ours")
    large_time, large_size = alone(grow, count, "ours")
    _, their_size = alone(grow, count, "networkx")
    yield (
        f"memory, {count:,} edges at mean degree {MEAN_DEGREE}",
        f"{large_size:.1f} bytes an edge",
        f"networkx: {their_size:.0f} bytes",
        f"{their_size / large_size:.1f} times smaller",
    )
    yield (
        "ten times the edges",
        f"{large_time:.2f} s",
        f"{count // 10:,} edges: {small_time:.2f} s",
        f"{large_time / small_time:.1f} in time, {10 * large_size / small_size:.1f} in memory",
    )
    pauses = "slowest insert while growing", "slowest piece of a snapshot", "a view for a query"
    for what, pause in zip(pauses, alone(longest_pauses, count), strict=True):
        yield f"{what}, {count:,} edges", f"{pause * 1e3:.1f} ms", "", ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size")
    scale = parser.parse_args().scale
    print("| what | dyncolor | beside it | ratio |\n|---|---|---|---|")
    for row in itertools.chain(speed_rows(int(scale * 10**6)), size_rows(int(scale * 10**7))):
        print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
