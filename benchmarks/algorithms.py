"""The paper's six algorithms: how their time grows beside its bounds, and what they recolor.

Updates go through `Graph.apply` in one list. Vertices are integers and `emit_changes` is off,
except in the part `files`. The parts `adversary` and `memory` only count, and time nothing.
"""

import argparse
import ctypes
import gc
import itertools
import math
import os
import random
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from benchmarks.tables import image_path, markdown, publish_table, spread
from coloring import Graph
from pipeline.files import GraphFile
from pipeline.workloads import adversary, random_graph, worst_case

Update = tuple[Any, ...]

ANY_GRAPH = ("general", "sparse")
DELETING = (*ANY_GRAPH, "bipartite")
BOUNDS: dict[str, tuple[str, Callable[[int], float]]] = {
    "general": ("√m", math.sqrt),
    "sparse": ("arboricity + log n", math.log2),
    "bipartite": ("log² n", lambda n: math.log2(n) ** 2),
    "bipartite-explicit": ("log n", math.log2),
    "bipartite-log": ("inverse Ackermann", lambda n: 1),
    "bipartite-implicit": ("inverse Ackermann", lambda n: 1),
}
ALGORITHMS = tuple(BOUNDS)
LARGEST = 10**6  # vertices
FEWEST_TIMED_VERTICES = 100_000  # smaller graphs are timed several at a time
SEARCH_ROUNDS = 1000
MARVEL = "bipartite/marvel-bimodal-edges.csv.gz"
# Each file, how it is read, and the algorithms that take it.
FILES = [
    (MARVEL, "as listed", ALGORITHMS),
    (MARVEL, "shuffled", ALGORITHMS),
    ("bipartite/out.moreno_crime_crime", "shuffled", ALGORITHMS),
    (MARVEL, "shuffled, sliding", DELETING),
    ("large/road-luxembourg-osm.mtx.gz", "shuffled", DELETING),
    ("large/astro-ph.graph.gz", "shuffled", ANY_GRAPH),
]
SLIDING_EDGES = 10_000


def seconds_for(action: Callable[..., object], *arguments: object) -> float:
    started = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - started


def apply_all(graph: Graph, updates: Iterable[Update]) -> None:
    if rejected := graph.apply(updates).rejected:
        raise SystemExit(f"{graph.algorithm} refused {rejected[0].update}: {rejected[0].message}")


def quiet_graph(algorithm: str) -> Graph:
    return Graph(algorithm, emit_changes=False)


def random_stream(algorithm: str, vertices: int, seed: int = 0) -> list[Update]:
    """Insert 2n random edges. If the algorithm can delete, then replace n/2 of them."""
    churn = vertices // 2 if algorithm in DELETING else 0
    bipartite = algorithm not in ANY_GRAPH
    return list(random_graph(vertices, 2 * vertices, churn=churn, bipartite=bipartite, seed=seed))


def microseconds_an_update(algorithm: str, streams: list[list[Update]]) -> list[float]:
    """Time three runs, or as many as start within 5 s. Each stream gets a new graph."""
    runs: list[float] = []
    while len(runs) < 3 and sum(runs) < 5:
        runs.append(sum(seconds_for(apply_all, quiet_graph(algorithm), one) for one in streams))
    return [1e6 * seconds / sum(map(len, streams)) for seconds in runs]


def growth(options: argparse.Namespace) -> None:
    sizes = [10**power for power in range(3, len(str(options.largest)))]
    runs: dict[tuple[str, str], list[list[float]]] = {}
    for algorithm, size in itertools.product(ALGORITHMS, sizes):
        copies = max(1, min(FEWEST_TIMED_VERTICES, options.largest) // size)
        for workload in "random", "worst case":
            if workload == "random":
                streams = [random_stream(algorithm, size, seed) for seed in range(copies)]
            else:
                streams = [list(worst_case(algorithm, size))] * copies
            costs = microseconds_an_update(algorithm, streams)
            runs.setdefault((algorithm, workload), []).append(costs)
    times = {key: [median(costs) for costs in by_size] for key, by_size in runs.items()}
    rows = []
    for (algorithm, workload), medians in times.items():
        step = max(after / before for before, after in itertools.pairwise(medians))
        rows.append([f"`{algorithm}`", workload, *map(spread, runs[algorithm, workload]), step])
    header = ["µs an update", "workload", *(f"n = {size:,}" for size in sizes), "largest step"]
    publish_table("growth", markdown(header, rows), options.is_full)
    plot_growth(sizes, times, image_path("algorithm-growth", options.is_full))


def plot_growth(sizes: list[int], times: dict[tuple[str, str], list[float]], path: Path) -> None:
    figure = Figure(figsize=(10, 6.2), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True).flat
    for panel, algorithm in zip(panels, ALGORITHMS, strict=True):
        name, bound = BOUNDS[algorithm]
        worst = times[algorithm, "worst case"]
        panel.loglog(sizes, worst, "s-", color="#d55e00", label="worst case")
        panel.loglog(sizes, times[algorithm, "random"], "o-", color="#0072b2", label="random graph")
        scaled = [worst[0] * bound(size) / bound(sizes[0]) for size in sizes]
        label = "the paper's bound, drawn from the worst case's first point"
        panel.loglog(sizes, scaled, "--", color="gray", label=label)
        panel.set_title(f"{algorithm}: O({name})", fontsize=10)
        panel.grid(alpha=0.3)
    panel.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    panel.yaxis.set_major_formatter("{x:g}")
    panel.yaxis.set_minor_formatter(NullFormatter())
    figure.supxlabel("vertices")
    figure.supylabel("µs an update")
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=100)


def lower_bound(options: argparse.Namespace) -> None:
    sizes = [1 << power for power in range(4, options.largest.bit_length() + 1, 4)]
    stored: dict[str, list[int]] = {name: [] for name in ALGORITHMS if name not in ANY_GRAPH}
    for (algorithm, counts), size in itertools.product(stored.items(), sizes):
        graph = quiet_graph(algorithm)
        apply_all(graph, adversary(graph, size))
        counts.append(graph.stored_recolorings)
    forced = [size // 2 * (size.bit_length() - 1) for size in sizes]
    header = ["n", "(n/2) log₂ n", *(f"`{algorithm}`" for algorithm in stored)]
    rows = zip(sizes, forced, *stored.values(), strict=True)
    publish_table("adversary", markdown(header, rows), options.is_full)

    figure = Figure(figsize=(6.5, 3.8), layout="constrained")
    panel = figure.subplots()
    bound = [count / (size - 1) for count, size in zip(forced, sizes, strict=True)]
    panel.plot(sizes, bound, color="lightgray", linewidth=7, label="(n/2) log₂ n in all")
    for (algorithm, counts), style in zip(stored.items(), ["x-", "o-", "s-", "+:"], strict=True):
        rates = [count / (size - 1) for count, size in zip(counts, sizes, strict=True)]
        panel.plot(sizes, rates, style, label=algorithm, fillstyle="none", markersize=9)
    panel.set_xscale("log", base=2)
    panel.set(xlabel="vertices", ylabel="stored recolorings an insert", xticks=sizes, ylim=0)
    panel.grid(alpha=0.3)
    panel.legend()
    figure.savefig(image_path("algorithm-adversary", options.is_full), dpi=100)


def path_edges(vertices: int) -> Iterator[Update]:
    return (("insert", u, v) for u, v in itertools.pairwise(range(vertices)))


def cuts_and_joins(vertices: int, rounds: int) -> Iterator[Update]:
    """The path is an odd ring with a gap. After any cut, closing the old gap is a conflict."""
    gap = vertices - 1
    for cut in random.Random(0).sample(range(vertices - 1), rounds):
        yield "delete", cut, cut + 1
        yield "insert", gap, (gap + 1) % vertices
        gap = cut


def compiled_search() -> ctypes.CDLL:
    source = Path(__file__).with_name("recolor_by_search.c")
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "search.so")
        compiler = os.environ.get("CC", "cc")
        subprocess.run([compiler, "-O3", "-shared", "-fPIC", "-o", library, source], check=True)
        return ctypes.CDLL(str(library))


def long_path(options: argparse.Namespace) -> None:
    vertices = options.largest | 1
    rounds = vertices // 4
    updates = list(cuts_and_joins(vertices, rounds))
    first, rest = updates[: 2 * SEARCH_ROUNDS], updates[2 * SEARCH_ROUNDS :]

    graph = quiet_graph("bipartite")
    apply_all(graph, path_edges(vertices))
    before = graph.visible_recolorings
    ours = seconds_for(apply_all, graph, first)
    flipped = graph.visible_recolorings - before
    ours = (ours + seconds_for(apply_all, graph, rest)) / rounds

    search = compiled_search()
    if not search.build_path(vertices):
        raise MemoryError
    started = time.perf_counter()
    for op, u, v in first:
        if op == "delete":
            search.delete_edge(u, v)
        else:
            flipped -= search.insert_edge(u, v)
    theirs = (time.perf_counter() - started) / SEARCH_ROUNDS
    if flipped:
        raise SystemExit("the search and `bipartite` did not change the same number of colors")
    rows = [
        ["`bipartite`", rounds, f"{1e6 * ours:,.1f}", 1],
        ["two-ended search in C", SEARCH_ROUNDS, f"{1e6 * theirs:,.1f}", round(theirs / ours)],
    ]
    header = [f"a path of {vertices:,} vertices", "rounds", "µs a cut and join", "times as long"]
    publish_table("path", markdown(header, rows), options.is_full)


def bytes_a_vertex(algorithm: str, updates: Iterable[Update]) -> int:
    """Count all that the graph has allocated, including its ids and unused room in its arrays."""
    tracemalloc.start()
    graph = quiet_graph(algorithm)
    apply_all(graph, updates)
    del updates
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return round(held / len(graph))


def memory(options: argparse.Namespace) -> None:
    vertices = options.largest | 1
    rows = []
    for algorithm in ALGORITHMS:
        rounds = vertices // 4 if algorithm in DELETING else 0
        updates = itertools.chain(path_edges(vertices), cuts_and_joins(vertices, rounds))
        workload = "path, cut and rejoined" if rounds else "path"
        rows.append([f"`{algorithm}`", workload, bytes_a_vertex(algorithm, updates)])
    worst = bytes_a_vertex("bipartite", worst_case("bipartite", vertices))
    rows.append(["`bipartite`", "worst case", worst])
    header = [f"{vertices:,} vertices", "graph", "bytes a vertex"]
    publish_table("algorithm-memory", markdown(header, rows), options.is_full)


def restore_and_query(options: argparse.Namespace) -> None:
    vertices = options.largest // 4
    updates = list(random_graph(vertices, 2 * vertices, bipartite=True))
    rows = []
    for algorithm in ALGORITHMS:
        graph, restored = quiet_graph(algorithm), quiet_graph(algorithm)
        applying = seconds_for(apply_all, graph, updates)
        pieces = list(graph._editor.snapshot(1 << 16))
        replaying = sum(seconds_for(restored._editor.replay, piece) for piece in pieces)
        asked = random.Random(0).sample(list(graph), len(graph))
        asking = seconds_for(sum, map(graph.color, asked))
        costs = applying / len(updates), replaying / len(updates), asking / len(asked)
        rows.append([f"`{algorithm}`", *(f"{1e6 * cost:.3f}" for cost in costs)])
    header = [f"µs, with {vertices:,} vertices", "`apply`, an edge", "snapshot replay, an edge"]
    text = markdown([*header, "the first `color` of a vertex"], rows)
    publish_table("restore", text, options.is_full)


def read_updates(path: Path, order: str) -> list[Update]:
    """Insert each edge of a file once.

    A shuffled order also swaps the ends at random, and a sliding one keeps only the latest edges.
    """
    with GraphFile(path) as file:
        updates = itertools.chain.from_iterable(file.batches())
        edges = list({frozenset(ends): ends for op, *ends in updates if op == "insert"}.values())
    if "shuffled" in order:
        chance = random.Random(0)
        edges = [chance.sample(edge, 2) for edge in chance.sample(edges, len(edges))]
    stream: list[Update] = []
    for index, edge in enumerate(edges):
        if "sliding" in order and index >= SLIDING_EDGES:
            stream.append(("delete", *edges[index - SLIDING_EDGES]))
        stream.append(("insert", *edge))
    return stream


def real_files(options: argparse.Namespace) -> None:
    if options.graphs is None:
        print("Skipped the real files: give --graphs, or set DYNCOLOR_GRAPHS.", file=sys.stderr)
        return
    rows = []
    for name, order, algorithms in FILES:
        updates = read_updates(options.graphs / name, order)
        for algorithm in algorithms:
            graph = Graph(algorithm)
            started = time.perf_counter()
            refused = len(graph.apply(updates).rejected)
            cost = f"{1e6 * (time.perf_counter() - started) / len(updates):.2f}"
            counts = graph.num_colors, graph.stored_recolorings, graph.visible_recolorings, refused
            rows.append([Path(name).name, order, len(updates), f"`{algorithm}`", *counts, cost])
    header = ["file", "order", "updates", "algorithm", "colors", "stored", "visible", "refused"]
    publish_table("real-files", markdown([*header, "µs an update"], rows), is_full=True)


PARTS = {
    "growth": growth,
    "adversary": lower_bound,
    "path": long_path,
    "memory": memory,
    "restore": restore_and_query,
    "files": real_files,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only",
        nargs="+",
        choices=PARTS,
        default=list(PARTS),
        metavar="PART",
        help=f"run these alone: {', '.join(PARTS)}",
    )
    parser.add_argument("--largest", type=int, default=LARGEST, help="vertices; at least 10,000")
    parser.add_argument("--graphs", type=Path, default=os.environ.get("DYNCOLOR_GRAPHS"))
    options = parser.parse_args()
    if options.largest < 10_000:
        parser.error("--largest must be at least 10,000")
    options.is_full = options.largest == LARGEST
    gc.disable()  # or it would walk the lists of updates while they are timed
    for part in options.only:
        PARTS[part](options)


if __name__ == "__main__":
    main()
