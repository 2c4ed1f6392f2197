"""Rebuilds a graph from effects."""

from __future__ import annotations

from typing import Any

import cython

from coloring.graph_state import GraphState
from coloring.native.machine import breathe

if not cython.compiled:
    from coloring.native.machine import prefetch
    from coloring.storage.journal import (
        ADD,
        FLIP,
        LINK,
        MAX_DEGREE,
        NEIGHBORS,
        PIN,
        REMOVE,
        SET_COLOR,
        SKIP,
        UNLINK,
        UNPIN,
        decode,
    )


class Replay:
    """Applies one piece. It trusts nothing: every op is checked before it touches an array."""

    def __init__(self, state: GraphState, effects: Any) -> None:
        ops, vertices = effects
        self.state = state
        self.words = decode(bytes(memoryview(ops)))
        self.vertices = list(vertices)
        self.at = 0
        self.added = 0

    def run(self) -> None:
        self.state.enter()
        recorder = self.state.recorder
        changes, journal = recorder.changes, recorder.journal
        stored, visible = recorder.stored, recorder.visible
        recorder.changes = recorder.journal = None
        try:
            while self.at < self.words.size:
                self._run_op(self._word())
            self._require(self.added == len(self.vertices), "ids are left over")
        finally:
            recorder.changes, recorder.journal = changes, journal
            recorder.stored, recorder.visible = stored, visible
            if changes is not None:
                changes.entry_of.extend_to(len(self.state.vertices.ids))
            self.state.busy = False

    def _run_op(self, op: int) -> None:
        algorithm = self.state.algorithm
        if op == NEIGHBORS:
            v = self._vertex()
            for _ in range(self._word()):
                self._link(v, self._vertex())
        elif op == LINK:
            v = self._vertex()
            self._link(v, self._vertex())
        elif op == UNLINK:
            v = self._vertex()
            w = self._vertex()
            self._require(algorithm.deletes, "this algorithm only inserts")
            self._require(algorithm.adjacency.has_edge(v, w), "an absent edge is removed")
            algorithm.unlink(v, w)
        elif op == ADD:
            self._add()
        elif op == SET_COLOR:
            self._set_color(self._vertex())
        elif op == FLIP:
            algorithm.flip(self._vertex())
        elif op == REMOVE:
            self._require(algorithm.deletes, "this algorithm only inserts")
            self.state.destroy(self._vertex())
        elif op in (PIN, UNPIN):
            algorithm.set_pinned(self._vertex(), op == PIN)
        elif op == MAX_DEGREE:
            degree = self._word()
            self.state.max_degree = max(self.state.max_degree, degree)
        else:
            self._require(op == SKIP, "an op is unknown")
            self.state.vertices.skip_number()

    def _word(self) -> int:
        at = self.at
        self._require(at < self.words.size, "they end inside an op")
        if at % 4096 == 4095:
            breathe()
        # Most words are vertices, so fetch for those ahead as if they all were.
        if at + 24 < self.words.size:
            adjacency = self.state.adjacency
            adjacency.prefetch_head(self.words.data[at + 24])
            prefetch(self.state.algorithm.colors.data, self.words.data[at + 24])
            if self.words.data[at + 12] < adjacency.heads.size // 4:
                adjacency.prefetch_block(self.words.data[at + 12])
        self.at = at + 1
        return self.words.data[at]

    def _vertex(self) -> int:
        v = self._word()
        self._require(self.state.vertices.holds(v), "a vertex is unknown")
        return v

    def _add(self) -> None:
        index = self.state.vertices
        v = self._word()
        self._require(v == len(index.ids) or v == index.next_number(), "a number is out of turn")
        self._require(self.added < len(self.vertices), "an id is missing")
        vertex = self.vertices[self.added]
        try:
            self._require(index.find(vertex) < 0, "a vertex is added twice")
        except TypeError:
            self._require(False, "an id is not hashable")
        self.added += 1
        self.state.create(v, vertex)
        self._set_color(v)

    def _set_color(self, v: int) -> None:
        color = self._word()
        self._require(0 < color < 0x7FFFFFFF, "a color is out of range")
        if color != self.state.algorithm.color(v):
            self.state.algorithm.set_color(v, color)

    def _link(self, u: int, v: int) -> None:
        algorithm = self.state.algorithm
        self._require(algorithm.color(u) != algorithm.color(v), "an edge's ends share a color")
        self._require(not algorithm.adjacency.has_edge(u, v), "an edge is added twice")
        algorithm.link(u, v)
        self.state.note_degrees(u, v)

    def _require(self, condition: bool, problem: str) -> None:
        if not condition:
            raise ValueError(f"damaged effects: {problem} (word {self.at})")
