"""What time it is for a graph that has a `ttl`. All times are microseconds."""

from __future__ import annotations

from contextlib import suppress
from datetime import UTC, datetime
from heapq import heappop, heappush
from typing import Any

import cython

from coloring import ColoringError
from pipeline.engine.graph_store import StoredGraph
from pipeline.records.rows import Event, Operand, Row

if not cython.compiled:
    from coloring.editor import time_argument
    from pipeline.records.ops import ABSENT, ADVANCE

_HOUR = cython.declare(cython.const[cython.longlong], 3_600_000_000)
_YEAR_5000 = cython.declare(cython.const[cython.longlong], 95_617_584_000_000_000)


class Clocks:
    """`now` is the worker's clock. Where it is 0, as for a file, only events move the time."""

    def __init__(self) -> None:
        self.now = 0
        self._alarms: list[tuple[int, str]] = []  # a heap of when to look at which graph

    def time_of(self, event: Event, rows: list[Row], stored: StoredGraph) -> int:
        """Raises if it is bad. A bad `advance` among the rows is marked as refused."""
        for index in range(event.start, event.stop):
            if cython.cast(Row, rows[index]).op == ADVANCE:
                self._check_advance(cython.cast(Row, rows[index]), stored)
        if stored.follows_wall:
            return (
                self.now if event.timestamp < 0 else min(event.timestamp, self.now // 1000) * 1000
            )
        return 0 if event.time.kind == ABSENT else self._event_time(event.time)

    def set_alarm(self, stored: StoredGraph) -> None:
        """For when its oldest edge expires, unless it has an earlier one."""
        deadline = stored.editor.timeline.deadline() if stored.follows_wall else -1
        if deadline >= 0 and not 0 <= stored.alarm <= deadline:
            stored.alarm = deadline
            heappush(self._alarms, (deadline, stored.id))

    def until_alarm(self) -> float:
        """In seconds."""
        return (self._alarms[0][0] - self.now) / 1e6 if self._alarms else float("inf")

    def take_alarm(self) -> str:
        return heappop(self._alarms)[1]

    def _check_advance(self, row: Row, stored: StoredGraph) -> None:
        try:
            if stored.follows_wall:
                raise ColoringError("unsupported", 'advance needs a graph with clock="event"')
            row.time = self._event_time(row.first)
        except ColoringError as refusal:
            row.op, row.refusal = -1, refusal.with_traceback(None)

    def _event_time(self, operand: Operand) -> int:
        """Time never goes back, so one from the future would stop the graph's clock till then."""
        time = -1 if operand.kind == ABSENT else _decimal(operand)
        if time < 0:
            time = time_argument(_seconds(operand.value()))
        if time > (self.now + _HOUR if self.now else _YEAR_5000):
            message = "time is over an hour ahead of the clock: it must be in seconds from 1970"
            raise ColoringError("limit", message)
        return time


def _decimal(operand: Operand) -> int:
    """-1 unless it is up to twelve digits, and up to six after a point."""
    number, scale, has_point = 0, 1_000_000, False
    for at in range(operand.start, operand.stop):
        digit = operand.text[at] - ord("0")
        if operand.text[at] == ord("."):
            has_point = True
        elif not 0 <= digit <= 9 or scale == 1 or (at - operand.start >= 12 and not has_point):
            return -1
        else:
            number, scale = 10 * number + digit, scale // 10 if has_point else scale
    return number * scale


def _seconds(value: Any) -> Any:
    """Avro's and Protobuf's times come as text."""
    if isinstance(value, str):
        with suppress(ValueError):
            return float(value)
        with suppress(ValueError):
            moment = datetime.fromisoformat(value)
            return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()
    return value
