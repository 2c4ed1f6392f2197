"""Runs many updates in one call."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import cython

from coloring.editor import Editor
from coloring.errors import ColoringError
from coloring.native.id_index import Span
from coloring.native.machine import yield_control
from coloring.ops import CODES, UPDATES
from coloring.results import BatchResult, Preview, Rejected

if not cython.compiled:
    from coloring.editor import DELETE, INSERT, LEAVE
    from coloring.look_ahead import DISTANCE, Edge, look_ahead
    from coloring.native.machine import prefetch_item

# The size of the look-ahead ring: a power of two that is above DISTANCE.
RING = cython.declare(cython.const[cython.Py_ssize_t], 16)
# Look-ahead starts at this many vertices. A smaller graph fits in the processor's cache anyway.
LOOK_AHEAD_FROM = cython.declare(cython.const[cython.int], 2048)
_CODES = cython.declare(dict, CODES)
_INSERT = cython.declare(str, "insert")
_JOIN = cython.declare(str, "join")


class Batch:
    """One run of `Graph.apply` or `Graph.preview`."""

    def __init__(self, editor: Editor, is_atomic: bool = False, is_preview: bool = False) -> None:
        self.editor, self.is_atomic, self.is_preview = editor, is_atomic, is_preview
        self.upcoming: Any = None  # a ring of upcoming `Edge`s, once the graph is large
        self.rejected: list[Rejected] = []
        self.index = -1  # the index of the current entry in the batch

    def run(self, pages: Iterable[Iterable[Any]]) -> BatchResult:
        """Run each page of updates in turn, as one batch."""
        self.editor.enter()
        try:
            if self.is_atomic or self.is_preview:
                return self._run_transaction(pages)
            self._run_pages(pages)
            return self._result()
        except MemoryError:
            self.editor.store.fatal_error = MemoryError
            raise
        finally:
            self.editor.busy = False

    def _run_transaction(self, pages: Iterable[Iterable[Any]]) -> BatchResult:
        point, is_accepted = self.editor.begin(self.is_atomic), False
        try:
            self._run_pages(pages)
            is_accepted = not self.is_atomic or self._finish_atomic()
            if is_accepted and self.is_preview:
                return self._result()
        except MemoryError:
            # This keeps `end` from rolling back a half-done change.
            self.editor.store.fatal_error = MemoryError
            raise
        finally:
            self.editor.end(point, is_accepted and not self.is_preview)
        return self._result()

    def _run_pages(self, pages: Iterable[Iterable[Any]]) -> None:
        for page in pages:
            if type(page) is list or type(page) is tuple:
                self._run_list(page if type(page) is list else list(page))
                continue
            # An iterator is not read ahead, since it may query the graph to choose its next update.
            for update in page:
                self._run_entry(update)
                if self._is_stopped():
                    return

    def _is_stopped(self) -> bool:
        return self.is_atomic and len(self.rejected) > 0

    def _finish_atomic(self) -> bool:
        try:
            if not self.rejected:
                self.editor.catch_up()
        except ColoringError as error:
            self._reject(None, error)
        return not self.rejected

    def _result(self) -> BatchResult:
        if not self.is_preview:
            return BatchResult(tuple(self.editor.take_changes(True) or ()), tuple(self.rejected))
        log = self.editor.recorder.changes
        changes = () if log is None else tuple(log.net(self.editor.vertices.ids, True))
        preview = Preview(changes, tuple(self.rejected))
        preview.cost = self.editor.store.cost()
        return preview

    def _run_list(self, updates: list[Any]) -> None:
        index = 0
        # The length is read on each pass, since another thread may shorten the list.
        while index < len(updates) and not self._is_stopped():
            if self.editor.vertices.count >= LOOK_AHEAD_FROM and index + 48 < len(updates):
                self._look_ahead(updates, index)
            self._run_entry(updates[index])
            index += 1

    def _look_ahead(self, updates: list[Any], index: int) -> None:
        if self.upcoming is None:
            self.upcoming = [Edge(Span(), Span()) for _ in range(RING)]
        # Reading an entry and its ids misses the cache too, so those are prefetched first.
        prefetch_item(updates, index + 48)
        if _is_triple(later := updates[index + 32]):
            prefetch_item(later, 1)
            prefetch_item(later, 2)
        update = updates[index + DISTANCE]
        edge = cython.cast(Edge, self.upcoming[index + DISTANCE & RING - 1])
        if _is_triple(update) and _is_builtin(u := update[1]) and _is_builtin(v := update[2]):
            edge.u_id.key = self.editor.vertices.key_of(u)
            edge.v_id.key = self.editor.vertices.key_of(v)
            edge.graph, edge.reads_ids = self.editor.store, type(u) is str
            edge.groups = self.editor.known_groups if update[0] is _JOIN else None
            edge.u = edge.v = -1
        else:
            edge.graph = None
        look_ahead(self.upcoming, index, RING - 1, False)

    def _run_entry(self, update: Any) -> None:
        self.index += 1
        work = self.editor.recorder.work
        self._perform(update)
        if self.index & 31 == 31 or self.editor.recorder.work - work > 2**16:
            yield_control()

    def _perform(self, update: Any) -> None:
        fields = tuple(update) if isinstance(update, (tuple, list)) else ()
        op = _op_named(fields[0]) if fields else -1
        is_pair = 0 <= op <= LEAVE and len(fields) == 3
        try:
            if is_pair and op == INSERT and self.editor.is_plain():
                self.editor.insert(fields[1], fields[2], None)
            elif is_pair and op == DELETE:
                self.editor.delete(fields[1], fields[2])
            else:
                if not is_pair:
                    _require_form(op, fields)
                if self.is_atomic:
                    self.editor.label = self.index, update
                self.editor.perform(op, fields[1:])
            self.editor.count_update()
        except ColoringError as error:
            self._reject(update, error)
        except TypeError as error:
            if _has_hashable_ids(op, fields[1:]):
                raise
            self._reject(update, ColoringError("malformed", f"a vertex must be hashable: {error}"))

    def _reject(self, update: Any, error: Any) -> None:
        index, postponed = self.index, self.editor.postponed
        if postponed and postponed[0].error is error:
            index, update = postponed[0].label
        self.rejected.append(
            Rejected(
                index, update, error.reason, str(error), error.cycle, error.proved, error.blockers
            )
        )


def _require_form(op: int, fields: tuple[Any, ...]) -> None:
    if not fields:
        raise ColoringError("malformed", "an update is a tuple like ('insert', u, v)")
    if op < 0:
        raise ColoringError("malformed", f"an update starts with one of {', '.join(CODES)}")
    if not UPDATES[op].fits(len(fields) - 1):
        form = ", ".join([repr(fields[0]), *UPDATES[op].form()])
        raise ColoringError("malformed", f"expected ({form})")


def _op_named(name: object) -> int:
    """The code of the op with this name, or -1.

    Most names are the interned string "insert", which is recognized without a look-up.
    """
    if name is _INSERT:
        return INSERT
    return _CODES.get(name, -1) if isinstance(name, str) else -1


def _is_triple(update: object) -> bool:
    if type(update) is tuple:
        return len(cython.cast(tuple, update)) == 3
    return type(update) is list and len(cython.cast(list, update)) == 3


def _is_builtin(vertex: object) -> bool:
    """Whether the vertex can be hashed without running any of the user's code."""
    return type(vertex) is str or type(vertex) is int


def _has_hashable_ids(op: int, values: tuple[Any, ...]) -> bool:
    others = {at for at, operand in enumerate(UPDATES[op].operands) if not operand.is_id}
    try:
        hash(tuple([value for at, value in enumerate(values) if at not in others]))
    except TypeError:
        return False
    return True
