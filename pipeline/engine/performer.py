"""Carries out the rows of one record on one graph."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast

from coloring import ColoringError
from coloring.editor import UNKNOWN, Editor
from coloring.native.machine import yield_control
from pipeline.engine.counters import Counters
from pipeline.engine.page import Page
from pipeline.records.rows import Event, Row

if not cython.compiled:
    from coloring.editor import look_ahead
    from pipeline.engine.counters import APPLIED, IGNORED, REJECTED
    from pipeline.records.ops import ADVANCE, DELETE, INSERT, LEAVE

Refusals = list[tuple[int | None, ColoringError]]
"""Pairs of an index in `updates` and its error. The index is None for the record as a whole."""

# Both are in steps of work, as `max_record_work` is.
_LITTLE_WORK = cython.declare(cython.const[cython.longlong], 2**16)
ANY_WORK = 2**62


class Performer:
    """Performs records. After each, `has_accepted` tells whether any of its rows was accepted."""

    def __init__(self, max_work: int) -> None:
        self.has_accepted = self.was_quick = False
        self._max_work = max_work

    def perform(self, page: Page, event: Event, editor: Editor, counters: Counters) -> Any:
        """Perform the record's rows, and return their `Refusals`, or None if there are none.

        An atomic batch stops at its first refusal.
        """
        refused: Any = None
        self.has_accepted, is_atomic = False, editor.postponed is not None
        start, work, work_at_yield = editor.recorder.work, 0, 0
        for index in range(event.start, event.stop):
            if work > self._max_work:
                refused = [
                    *(refused or ()),
                    self._work_limit_refusal(index - event.start, is_atomic),
                ]
                break
            if index % 256 == 255 or work > work_at_yield + _LITTLE_WORK:
                work_at_yield = work
                yield_control()
            look_ahead(page.rows, index, -1, page.is_cold)
            if is_atomic:
                editor.label = index - event.start if event.is_list else None
            try:
                self._perform_counted(editor, counters, cast(Row, page.rows[index]))
                self.has_accepted = True
            except ColoringError as error:
                _count_rejected(counters, cast(Row, page.rows[index]))
                refused = refused or []
                entry = index - event.start if event.is_list else None
                refused.append(_with_cause(editor, entry, error))
                if is_atomic:
                    break
            work = editor.recorder.work - start
        self.was_quick = work < _LITTLE_WORK
        return refused

    def perform_undoably(
        self, page: Page, event: Event, editor: Editor, counters: Counters, time: int
    ) -> Any:
        """As `perform`, but the caller has called `editor.begin`, and will call `editor.end`.

        The graph is first advanced to `time`, so that the expiry can be undone too.
        """
        if editor.timeline is not None:
            editor.expire(time, ANY_WORK)
            editor.timeline.stamp = time
        refused = self.perform(page, event, editor, counters)
        try:
            if refused is None:
                editor.catch_up()
        except ColoringError as error:
            return [_with_cause(editor, None, error)]
        return refused

    def perform_atomically(
        self, page: Page, event: Event, editor: Editor, counters: Counters, time: int
    ) -> Any:
        """As `perform`, but one refusal undoes all rows.

        Raises `ColoringError` if the graph's algorithm cannot undo updates.
        """
        point, tentative = editor.begin(True), Counters()
        refused = self.perform_undoably(page, event, editor, tentative, time)
        editor.end(point, refused is None)
        if refused is None:
            counters.add(tentative)
            return None
        self.has_accepted = False
        for index in range(event.start, event.stop):
            _count_rejected(counters, cast(Row, page.rows[index]))
        return refused

    def _perform_counted(self, editor: Editor, counters: Counters, row: Row) -> None:
        stored, visible = editor.recorder.stored, editor.recorder.visible
        counters.until_sample -= 1
        is_timed = counters.until_sample < 0
        if is_timed:
            counters.start_sample()
        outcome = APPLIED if self._perform_row(editor, row) else IGNORED
        editor.count_update()
        if is_timed:
            counters.end_sample()
        counters.updates.data[3 * row.op + outcome] += 1
        if visible := editor.recorder.visible - visible:
            counters.count_recolorings(editor.recorder.stored - stored, visible)

    def _perform_row(self, editor: Editor, row: Row) -> bool:
        """Perform one row, and return whether it changed anything.

        An edge or a membership whose ids the graph already knows creates no Python object.
        """
        if row.op < 0:
            raise row.refusal  # type: ignore[misc]
        a, b = row.u, row.v
        is_current = row.graph is editor.store and row.removals == editor.vertices.removals
        if row.op <= DELETE and (a | b < 0 or row.reads_ids or not is_current):
            a = editor.vertices.find_text(row.first)
            b = editor.vertices.find_text(row.second) if a >= 0 else -1
        if row.op == DELETE:
            return editor.unlink(a, b)
        if row.op == INSERT and b >= 0 and a != b and editor.is_plain():
            return editor.link(a, b)
        if row.op == ADVANCE and editor.timeline is not None:
            return editor.expire(row.time, self._max_work)
        has_only_ids = row.op <= LEAVE and (row.op != INSERT or len(row.operands) == 2)
        return editor.perform(row.op, row.operands if has_only_ids else row.values())

    def _work_limit_refusal(self, entry: int, is_atomic: bool) -> tuple[int, ColoringError]:
        message = f"the record has used up max_record_work ({self._max_work})"
        if is_atomic:
            return entry, ColoringError("limit", f"{message} at index {entry}: send fewer updates")
        message += f", so no update from index {entry} on was tried: resume there"
        return entry, ColoringError("limit", message)


def _count_rejected(counters: Counters, row: Row) -> None:
    counters.updates.data[3 * (UNKNOWN if row.op < 0 else row.op) + REJECTED] += 1


def _with_cause(editor: Editor, entry: Any, error: Any) -> tuple[Any, ColoringError]:
    """Pair the error with the index of the entry that caused it.

    An atomic batch postpones repairs. If one fails, the entry that needed it is the cause.
    """
    if editor.postponed and editor.postponed[0].error is error:
        entry = editor.postponed[0].label
    return entry, error.with_traceback(None)
