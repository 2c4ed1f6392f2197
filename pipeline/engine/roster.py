"""The graphs of one home, by id: as a str, or as text that still lies in a fetch."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast, p_void, sizeof

from coloring.editor import Editor
from coloring.graph import Graph
from coloring.structures.text_index import TextIndex

if not cython.compiled:
    from coloring.native.machine import prefetch_bytes, prefetch_item, prefetch_place

# With more graphs than this, the next one's objects are unlikely to be in the cache.
_CROWD = cython.declare(cython.const[cython.Py_ssize_t], 256)


class Held:
    """A graph with its id, and the `seq` of its last change record."""

    def __init__(self, graph_id: str, graph: Graph) -> None:
        self.id, self.graph, self.editor = graph_id, graph, graph._editor
        self.seq = 0
        self.number = -1  # in the roster
        self.journaled = False  # its creation is in the journal
        self.touched = False  # since the last journal
        self.weight = 0  # as of the last journal

    def preload(self) -> None:
        """The step before `coloring.preload`."""
        if cython.compiled:
            prefetch_bytes(cast(p_void, self.editor), sizeof(Editor))
            prefetch_bytes(cast(p_void, self.id), 56)  # as far as a short one's text


class Roster:
    """Only `add` and `remove` may change `graphs`."""

    def __init__(self) -> None:
        self.graphs: dict[str, Held] = {}
        self.is_crowded = False
        self._numbers = TextIndex()
        self._by_number: list[Any] = []
        self._free_numbers: list[int] = []

    def add(self, held: Held) -> None:
        self.graphs[held.id] = held
        held.number = self._free_numbers.pop() if self._free_numbers else len(self._by_number)
        self._numbers.add(held.id, held.number)
        self._by_number[held.number : held.number + 1] = [held]
        self.is_crowded = len(self.graphs) > _CROWD

    def remove(self, held: Held) -> None:
        del self.graphs[held.id]
        self._numbers.remove(held.id, held.number)
        self._by_number[held.number] = None
        self._free_numbers.append(held.number)
        self.is_crowded = len(self.graphs) > _CROWD

    # These four steps lead from an id's `text_key` to its graph. Each starts to fetch what the
    # next one reads, and the first and third do nothing else.

    def prefetch_number(self, key: int) -> None:
        self._numbers.prefetch(key)

    def number(self, key: int) -> int:
        """-1 if there is none."""
        number = self._numbers.find(key)
        prefetch_place(self._by_number, number)
        return number

    def prefetch_held(self, number: int) -> None:
        if number >= 0:
            prefetch_item(self._by_number, number)

    def held(self, number: int) -> Held | None:
        if number < 0:
            return None
        held = self._by_number[number]
        if self.is_crowded:
            held.preload()
        return held
