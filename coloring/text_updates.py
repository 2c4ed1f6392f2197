"""Inserts and deletes whose ends are still ASCII text in a buffer."""

from __future__ import annotations

from typing import Any

import cython

from coloring.editor import Editor
from coloring.errors import ColoringError
from coloring.native.ints import Ints
from coloring.native.machine import breathe

if not cython.compiled:
    from coloring.native.machine import prefetch, prefetch_item, prefetch_place, put_long
    from coloring.native.text import spells, text_key
    from coloring.preload import DEPTHS, preload

# So many updates are performed while one fetch from memory is under way.
LAG = cython.declare(cython.const[cython.Py_ssize_t], 4)
# An update's row has its op, and then where each end starts and stops in the text.
ROW = cython.declare(cython.const[cython.Py_ssize_t], 5)


class TextUpdates:
    """Does what `Graph.insert` and `delete` do, and makes no object where both ends are known.

    An update is a chain of cache misses: slot, head, neighbors. So while it performs one, it
    takes a step along the chain for each of a few later ones.

    Call `reset` and `add` the updates. If all are for one graph, call `perform_all`. Otherwise
    `begin`, and then `look_ahead` and `perform` for each in turn. Meanwhile the text must stay
    alive, and the graphs, which `index_texts`, may get nothing but inserts and deletes.
    """

    def __init__(self) -> None:
        self.count = 0
        self._rows = Ints()
        # By end, which is 2 * index for an update's u and one more for its v.
        self._keys = Ints()  # two ints each
        self._numbers = Ints()  # -1 if not found, whether or not the graph has the vertex by now
        self._has_long_ids = self._cold = False

    def reset(self, text: bytes) -> None:
        self._text, self.count, self._has_long_ids = text, 0, False

    def add(self, op: int, u_start: int, u_stop: int, v_start: int, v_stop: int) -> None:
        index = self.count
        if 2 * index == self._numbers.size:
            self._grow()
        rows, at = self._rows.data, ROW * index
        rows[at], rows[at + 1], rows[at + 2] = op, u_start, u_stop
        rows[at + 3], rows[at + 4] = v_start, v_stop
        u, v = text_key(self._text, u_start, u_stop), text_key(self._text, v_start, v_stop)
        put_long(self._keys.data, 4 * index, u)
        put_long(self._keys.data, 4 * index + 2, v)
        self._has_long_ids |= u | v < 0
        self.count = index + 1

    def perform_all(self, editor: Editor) -> list[tuple[int, Any]]:
        """Returns the index and the error of each refused update."""
        for index in range(-3 * LAG, 0, LAG):
            self._look_ahead_in(editor, index)
        refused, index = [], 0
        while index < self.count:
            try:  # outside the inner loop, since entering it takes time
                while index < self.count:
                    if index % LAG == 0:
                        self._look_ahead_in(editor, index)
                    if index % 128 == 127:
                        breathe()
                    self.perform(editor, index)
                    index += 1
            except ColoringError as error:
                refused.append((index, error.with_traceback(None)))
                index += 1
        return refused

    def begin(self, editors: list[Any], cold: bool) -> None:
        """`editors` has each update's editor, or None for one that will not be performed.

        `cold` says that they are so many that even their objects have left the cache.
        """
        self._cold = cold
        for index in range(-(2 + DEPTHS) * LAG, 0):
            self.look_ahead(editors, index)

    def look_ahead(self, editors: list[Any], index: int) -> None:
        """Take the steps that fall to this update's turn."""
        at = index + LAG
        if 0 <= at < self.count and (editor := editors[at]) is not None:
            self._prefetch_neighbors(editor, 2 * at, 2 * at + 2, self._clashes(editor, at))
        at += LAG
        if 0 <= at < self.count and editors[at] is not None:
            self._find(editors[at], 2 * at, 2 * at + 2, True)
        at += LAG
        if 0 <= at < self.count and editors[at] is not None:
            self._prefetch_slots(editors[at], 2 * at, 2 * at + 2)
        if self._cold:
            for depth in range(DEPTHS - 1, -1, -1):
                if 0 <= at < self.count and editors[at] is not None:
                    preload(editors[at], depth)
                at += LAG

    def perform(self, editor: Editor, index: int) -> None:
        """Raises `ColoringError`. The changes wait in the editor."""
        op = self._rows.data[ROW * index]
        a, b = self._numbers.data[2 * index], self._numbers.data[2 * index + 1]
        if a >= 0 and b >= 0 and (not self._has_long_ids or self._spell(editor, index, a, b)):
            editor.perform(op, None, None, a, b)
        else:
            editor.perform(op, self._id(ROW * index + 1), self._id(ROW * index + 3), -1, -1)

    def _look_ahead_in(self, editor: Editor, index: int) -> None:
        """`look_ahead` for `LAG` turns at once."""
        end, ends, step = 2 * index, 2 * self.count, 2 * LAG
        self._prefetch_neighbors(editor, max(end + step, 0), min(end + 2 * step, ends), False)
        self._find(editor, max(end + 2 * step, 0), min(end + 3 * step, ends), False)
        self._prefetch_slots(editor, end + 3 * step, min(end + 4 * step, ends))

    # The steps, each for a range of ends. With `ids` they also fetch the vertices' own objects,
    # which a change will name. Those of long ids are always needed, by `_spell`.

    def _prefetch_slots(self, editor: Editor, start: int, stop: int) -> None:
        editor.texts.prefetch_all(self._keys.data, start, stop)

    def _find(self, editor: Editor, start: int, stop: int, ids: bool) -> None:
        numbers = self._numbers.data
        editor.texts.find_all(self._keys.data, numbers, start, stop)
        editor.adjacency.prefetch_heads(numbers, start, stop)
        for end in range(start, stop):
            prefetch(editor.algorithm.colors.data, numbers[end])
        if ids or self._has_long_ids:
            vertices = editor.ids.vertices
            for end in range(start, stop):
                prefetch_place(vertices, numbers[end])

    def _prefetch_neighbors(self, editor: Editor, start: int, stop: int, ids: bool) -> None:
        numbers = self._numbers.data
        editor.adjacency.prefetch_blocks(numbers, start, stop)
        if ids or self._has_long_ids:
            for end in range(start, stop):
                if numbers[end] >= 0:
                    prefetch_item(editor.ids.vertices, numbers[end])

    def _clashes(self, editor: Editor, index: int) -> bool:
        """Whether the update's ends have one color, so that it is likely to make a change."""
        a, b = self._numbers.data[2 * index], self._numbers.data[2 * index + 1]
        colors = editor.algorithm.colors.data
        return a >= 0 and b >= 0 and editor.algorithm.explicit and colors[a] == colors[b]

    def _spell(self, editor: Editor, index: int, a: int, b: int) -> bool:
        """Whether the update's ends are those vertices. A long id was found by its hash alone."""
        rows, at, vertices = self._rows.data, ROW * index, editor.ids.vertices
        is_u = spells(vertices[a], self._text, rows[at + 1], rows[at + 2])
        return is_u and spells(vertices[b], self._text, rows[at + 3], rows[at + 4])

    def _id(self, at: int) -> str:
        return self._text[self._rows.data[at] : self._rows.data[at + 1]].decode("ascii")

    def _grow(self) -> None:
        count = 2 * self.count + 1
        self._rows.set_size(ROW * count)
        self._keys.set_size(4 * count)
        self._numbers.set_size(2 * count)
