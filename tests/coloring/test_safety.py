"""The library never crashes the interpreter, and never keeps working on a damaged graph."""

import signal
import subprocess
import sys
import threading

import networkx as nx
import pytest

from coloring import ColoringError, Graph
from pipeline.engine.build_info import MODE

compiled_only = pytest.mark.skipif(MODE != "compiled", reason="plain Python stops anywhere")


class Forgetful(Graph):
    def __init__(self):
        pass


@pytest.mark.parametrize(
    "use",
    [
        lambda graph: graph.apply([("insert", 1, 2)]),
        lambda graph: graph.insert(1, 2),
        *(Graph.colors, Graph.edges, Graph.copy, Graph.pins, len, list),
    ],
)
def test_a_subclass_that_skips_init_is_told_so(use):
    with pytest.raises(AttributeError, match=r"Forgetful.__init__ must call super"):
        use(Forgetful())


OUT_OF_MEMORY = """
import resource, coloring
graph = coloring.Graph()
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
limits = resource.getrlimit(resource.RLIMIT_AS)
resource.setrlimit(resource.RLIMIT_AS, (size + 2**23, limits[1]))
try:
    graph.apply(("insert", u, v) for u in range(10**6) for v in range(u))
except MemoryError:
    resource.setrlimit(resource.RLIMIT_AS, limits)
for use in (graph.colors, graph.edges, graph.copy, lambda: graph.insert(1, 2)):
    try:
        use()
    except RuntimeError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the address space")
def test_a_graph_that_ran_out_of_memory_refuses_all_use():
    said = subprocess.check_output([sys.executable, "-c", OUT_OF_MEMORY], text=True).splitlines()
    assert said == ["the graph is unusable: a MemoryError stopped an update half way"] * 4


def test_a_vertex_whose_hash_fails_half_way_leaves_no_wrong_graph():
    class Moody:
        hashes_left = 10**6

        def __hash__(self):
            self.hashes_left -= 1
            if self.hashes_left < 0:
                raise KeyboardInterrupt
            return 1

    graph, vertex = Graph(emit_changes=False), Moody()
    graph.insert(vertex, 2)
    vertex.hashes_left = 1
    with pytest.raises(KeyboardInterrupt):
        graph.remove_vertex(vertex)
    with pytest.raises(RuntimeError, match="unusable"):
        graph.colors()


@compiled_only
def test_ctrl_c_anywhere_in_a_batch_of_removals_leaves_true_changes():
    def interrupt(*_):
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGVTALRM, interrupt)
    for _ in range(20):
        graph = Graph()
        graph.apply([("add_vertex", v) for v in range(20_000)])
        removals = [("remove_vertex", v) for v in range(20_000)]
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
            graph.apply(removals)
            while True:
                pass
        for vertex, color, previous in graph.apply([]).changes:
            assert (type(vertex), color, previous, vertex in graph) == (int, None, 1, False)
    signal.signal(signal.SIGVTALRM, before)


@compiled_only
def test_a_thread_that_reads_during_a_search_is_refused():
    graph = Graph(max_colors=6, budget=200_000)
    graph.insert_edges(edge for edge in nx.mycielski_graph(7).edges if edge != (0, 1))
    seen, done = set(), threading.Event()

    def read():
        while not done.is_set():
            try:
                seen.update(graph.colors().values())
            except RuntimeError as error:
                seen.add(str(error))

    reader = threading.Thread(target=read)
    reader.start()
    with pytest.raises(ColoringError):
        graph.insert(0, 1)
    done.set()
    reader.join()
    assert seen - {*range(1, 7)} == {"the graph is in the middle of another update"}
