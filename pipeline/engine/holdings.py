"""Admits the graphs of one home, and keeps the journal of what happens to them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython

from coloring.changes import ChangeLog
from coloring.counters import Counters
from coloring.graph import Graph
from pipeline.engine.output import Output
from pipeline.engine.roster import Held, Roster
from pipeline.records.decoding import Refusal
from pipeline.settings import Settings
from pipeline.state.format import Piece
from pipeline.state.pieces import Pieces

if not cython.compiled:
    from coloring.native.machine import prefetch_item
    from coloring.preload import DEPTHS, preload_journal

# An empty graph takes about as much room in a snapshot as eight edges.
_GRAPH_WEIGHT = cython.declare(cython.const[cython.int], 8)
_LAG = cython.declare(cython.const[cython.Py_ssize_t], 4)  # graphs, between two steps of a prefetch


class Holdings:
    """`weight` follows the size of a snapshot of all graphs. `clock` only feeds the metrics."""

    def __init__(self, settings: Settings, homes: int, clock: Callable[[], float] | None) -> None:
        self.roster = Roster()
        self.weight = 0
        self._changes = ChangeLog()  # for all graphs, since it is empty between records
        self._settings, self._clock = settings, clock
        # Each home gets its share, so no answer depends on which homes a worker has.
        self._share = max(1, settings.max_graphs // homes)
        self._counters: dict[str, Counters] = {}
        self._touched: list[Held] = []

    def adopt(self, graph_id: str, graph: Graph, seq: int) -> None:
        """Go on with a graph that was restored from the log."""
        held = self._hold(graph_id, graph)
        held.seq, held.journaled = seq, True
        self.roster.add(held)
        self._weigh(held)

    def admit(self, graph_id: str, graph: Graph) -> Held:
        """A new graph. It joins the roster only at its first `touch`: a refusal creates nothing."""
        if len(self.roster.graphs) >= self._share:
            raise Refusal("limit", f"this partition holds its share of max_graphs ({self._share})")
        return self._hold(graph_id, graph)

    def touch(self, held: Held) -> None:
        if not held.touched:
            held.touched = True
            self._touched.append(held)
            if not held.journaled:
                self.roster.add(held)

    def drop(self, held: Held) -> None:
        self.roster.remove(held)
        self.weight -= held.weight
        held.touched = False

    def journal(self, output: Output) -> None:
        """Add the effects and the counts of all that happened since the last call."""
        for index in range(len(self._touched)):
            if self.roster.is_crowded:
                self._preload_touched(index)
            held = self._touched[index]
            if held.touched:
                held.touched = False
                self._write(held, output.pieces)
                self._weigh(held)
        self._touched = []
        output.counters.update(
            {name: counters.drain() for name, counters in self._counters.items()}
        )

    def _hold(self, graph_id: str, graph: Graph) -> Held:
        limits = self._settings
        graph._set_limits(
            limits.max_vertices, limits.max_edges, limits.max_budget, limits.max_compact_budget
        )
        if graph.algorithm not in self._counters:
            self._counters[graph.algorithm] = Counters(self._clock)
        graph._counters = self._counters[graph.algorithm]
        graph._record()
        graph._editor.index_texts()
        graph._editor.share_changes(self._changes)
        return Held(graph_id, graph)

    def _preload_touched(self, index: int) -> None:
        """Take a step towards the journal for each of a few later graphs."""
        if index + (2 + DEPTHS) * _LAG >= len(self._touched):
            return
        prefetch_item(self._touched, index + (2 + DEPTHS) * _LAG)
        held = self._touched[index + (1 + DEPTHS) * _LAG]
        held.preload()
        for depth in range(DEPTHS):
            held = self._touched[index + (DEPTHS - depth) * _LAG]
            preload_journal(held.editor, depth)

    def _write(self, held: Held, pieces: Pieces) -> None:
        journal: Any = held.editor.recorder.journal
        if not held.journaled:
            held.journaled, graph = True, held.graph
            ops, vertices = journal.take_ops(), journal.take_vertices()
            pieces.add(Piece(held.id, held.seq, ops, vertices, graph.algorithm, graph.options))
        elif journal.size:
            pieces.add_journal(held.id, held.seq, journal)

    def _weigh(self, held: Held) -> None:
        self.weight -= held.weight
        held.weight = _GRAPH_WEIGHT + held.editor.ids.count + held.editor.adjacency.num_arcs // 2
        self.weight += held.weight
