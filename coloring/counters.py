"""Counts of what graphs did, for metrics."""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Callable

import cython

OPS = ("insert", "delete", "add_vertex", "remove_vertex", "pin", "unpin", "compact", "unknown")
INSERT, DELETE, ADD_VERTEX, REMOVE_VERTEX, PIN_VERTEX, UNPIN_VERTEX, COMPACT, UNKNOWN = range(8)
OUTCOMES = ("applied", "ignored", "rejected")
APPLIED, IGNORED, REJECTED = range(3)

# A prime, so that the samples do not fall in step with a regular stream.
SAMPLE_EVERY = cython.declare(cython.const[cython.int], 251)

Totals = namedtuple("Totals", ["updates", "stored", "visible", "histogram", "seconds"])


class Counters:
    """Counts the updates of all the graphs that share it through `graph._counters = counters`.

    With a `clock`, such as `time.perf_counter`, it also times the first update and every 251st.
    """

    def __init__(self, clock: Callable[[], float] | None = None) -> None:
        self.clock = clock
        self.started: float | None = None
        self.until_sample = 0
        self._reset()

    def drain(self) -> Totals:
        """Everything since the last drain. Counts of zero are left out.

        - `updates`: a count for each (op, outcome). An entry that names no op has the op `unknown`.
        - `stored`, `visible`: recolorings.
        - `histogram`: for each bound 0, 1, 2, 4, 8, ... the number of updates, whatever their
          outcome, with at most so many visible recolorings and more than the bound before.
        - `seconds`: the time of each sampled update.
        """
        updates = {}
        for index in range(24):
            if self.updates[index]:
                updates[OPS[index // 3], OUTCOMES[index % 3]] = self.updates[index]
        histogram = {}
        bound = 0
        for index in range(33):
            if self.buckets[index]:
                histogram[bound] = self.buckets[index]
            bound = max(1, 2 * bound)
        totals = Totals(updates, self.stored, self.visible, histogram, self.seconds)
        self._reset()
        return totals

    def begin(self) -> None:
        """Before an update, if `until_sample` is 0."""
        self.until_sample = SAMPLE_EVERY
        if self.clock is not None:
            self.started = self.clock()

    def end(self, op: int, outcome: int, stored: int, visible: int) -> None:
        self.until_sample = max(0, self.until_sample - 1)
        if self.started is not None:
            self._end_sample()
        self.updates[3 * op + outcome] += 1
        self.stored += stored
        self.visible += visible
        bucket = 0
        bound = 0
        while visible > bound and bucket < 32:
            bucket += 1
            bound = max(1, 2 * bound)
        self.buckets[bucket] += 1

    def _end_sample(self) -> None:
        self.seconds.append(self.clock() - self.started)  # type: ignore[misc, operator]
        self.started = None

    def _reset(self) -> None:
        if not cython.compiled:
            self.updates, self.buckets = [0] * 24, [0] * 33
        for index in range(24):
            self.updates[index] = 0
        for index in range(33):
            self.buckets[index] = 0
        self.stored = self.visible = 0
        self.seconds: list[float] = []
