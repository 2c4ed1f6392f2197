"""Writes a whole graph as effects, and rebuilds a graph from effects."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import cython

from coloring.editor import Editor
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.storage.journal import Journal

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


@cython.locals(editor=Editor, chunk_ops=cython.Py_ssize_t)
def snapshot(editor: Editor, chunk_ops: int) -> Iterator[Any]:
    """The graph in pieces of at most `chunk_ops` ops, where each edge counts as one."""
    piece = Journal()
    room = chunk_ops
    numbers = len(editor.ids.vertices)
    while numbers and not editor.ids.holds(numbers - 1):
        numbers -= 1
    for v in range(numbers):
        if v + 16 < numbers:
            editor.ids.prefetch_vertex(v + 16)
        if editor.ids.holds(v):
            piece.add_vertex(v, editor.ids.vertices[v], editor.algorithm.color(v))
        else:
            piece.write_word(SKIP)
        room -= 1
        if room == 0:
            yield piece.take()
            room = chunk_ops
    neighbors = Ints()
    for v in range(numbers):
        if editor.algorithm.is_pinned(v):
            piece.write(PIN, v)
            room -= 1
        _list_lower_neighbors(editor, v, neighbors)
        done = 0
        while done < neighbors.size or room == 0:
            if room == 0:
                yield piece.take()
                room = chunk_ops
                continue
            count = min(room, neighbors.size - done)
            piece.write_pair(NEIGHBORS, v, count)
            piece.write_words(neighbors, done, done + count)
            done += count
            room -= count
    piece.write(MAX_DEGREE, editor.max_degree)
    yield piece.take()


def _list_lower_neighbors(editor: Editor, v: int, out: Ints) -> None:
    count = 0
    if v + 8 < editor.adjacency.heads.size // 4:
        editor.adjacency.prefetch_block(v + 8)
    if editor.ids.holds(v):
        editor.adjacency.list_neighbors(v, out)
        for index in range(out.size):
            out.data[count] = out.data[index]
            count += 1 if out.data[index] < v else 0
    out.set_size(count)
    out.sort()


class Replay:
    """Applies one piece. It trusts nothing: every op is checked before it touches an array."""

    def __init__(self, editor: Editor, effects: Any) -> None:
        ops, vertices = effects
        self.editor = editor
        self.words = decode(bytes(memoryview(ops)))
        self.vertices = list(vertices)
        self.at = 0
        self.added = 0

    def run(self) -> None:
        self.editor.enter()
        recorder = self.editor.recorder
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
                changes.entry_of.extend_to(len(self.editor.ids.vertices))
            self.editor.busy = False

    def _run_op(self, op: int) -> None:
        algorithm = self.editor.algorithm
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
            self.editor.destroy(self._vertex())
        elif op in (PIN, UNPIN):
            algorithm.set_pinned(self._vertex(), op == PIN)
        elif op == MAX_DEGREE:
            degree = self._word()
            self.editor.max_degree = max(self.editor.max_degree, degree)
        else:
            self._require(op == SKIP, "an op is unknown")
            self.editor.ids.skip_number()

    def _word(self) -> int:
        at = self.at
        self._require(at < self.words.size, "they end inside an op")
        if at % 4096 == 4095:
            breathe()
        # Most words are vertices, so fetch for those ahead as if they all were.
        if at + 24 < self.words.size:
            adjacency = self.editor.adjacency
            adjacency.prefetch_head(self.words.data[at + 24])
            prefetch(self.editor.algorithm.colors.data, self.words.data[at + 24])
            if self.words.data[at + 12] < adjacency.heads.size // 4:
                adjacency.prefetch_block(self.words.data[at + 12])
        self.at = at + 1
        return self.words.data[at]

    def _vertex(self) -> int:
        v = self._word()
        self._require(self.editor.ids.holds(v), "a vertex is unknown")
        return v

    def _add(self) -> None:
        ids = self.editor.ids
        v = self._word()
        self._require(v == len(ids.vertices) or v == ids.next_number(), "a number is out of turn")
        self._require(self.added < len(self.vertices), "an id is missing")
        vertex = self.vertices[self.added]
        try:
            self._require(ids.find(vertex) < 0, "a vertex is added twice")
        except TypeError:
            self._require(False, "an id is not hashable")
        self.added += 1
        self.editor.create(v, vertex)
        self._set_color(v)

    def _set_color(self, v: int) -> None:
        color = self._word()
        self._require(0 < color < 0x7FFFFFFF, "a color is out of range")
        if color != self.editor.algorithm.color(v):
            self.editor.algorithm.set_color(v, color)

    def _link(self, u: int, v: int) -> None:
        algorithm = self.editor.algorithm
        self._require(algorithm.color(u) != algorithm.color(v), "an edge's ends share a color")
        self._require(not algorithm.adjacency.has_arc(u, v), "an edge is added twice")
        algorithm.link(u, v)
        self.editor.note_degrees(u, v)

    def _require(self, condition: bool, problem: str) -> None:
        if not condition:
            raise ValueError(f"damaged effects: {problem} (word {self.at})")
