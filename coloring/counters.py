"""Counts of what graphs did, for metrics."""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Callable
from itertools import product
from typing import Any

import cython

from coloring.native.ints import Ints
from coloring.ops import NAMES

OUTCOMES = ("applied", "ignored", "rejected")
APPLIED, IGNORED, REJECTED = range(3)
_SERIES = list(product(NAMES, OUTCOMES))
_BOUNDS = [0, *[1 << power for power in range(32)]]

# A prime, so that the samples do not fall in step with a regular stream.
SAMPLE_EVERY = cython.declare(cython.const[cython.int], 251)

Totals = namedtuple("Totals", ["updates", "stored", "visible", "histogram", "seconds"])


class Counters:
    """Counts the updates of all the editors that share it. Drain it before 2**31 of them.

    With a `clock`, such as `time.perf_counter`, it also times the first update and every 251st.
    """

    def __init__(self, clock: Callable[[], float] | None = None) -> None:
        self._clock: Any = clock
        self._started: float | None = None
        self._until_sample = 0
        self._reset()

    def drain(self) -> Totals:
        """Everything since the last drain. Counts of zero are left out.

        - `updates`: a count for each (op, outcome). An entry that names no op has the op `unknown`.
        - `stored`, `visible`: recolorings.
        - `histogram`: for each bound 0, 1, 2, 4, 8, ... the number of updates, whatever their
          outcome, with at most so many visible recolorings and more than the bound before.
        - `seconds`: the time of each sampled update.
        """
        updates = {_SERIES[at]: n for at, n in enumerate(self._updates.to_list()) if n}
        histogram = {_BOUNDS[at]: n for at, n in enumerate(self._buckets.to_list()) if n}
        totals = Totals(updates, self._stored, self._visible, histogram, self._seconds)
        self._reset()
        return totals

    def begin(self) -> None:
        if self._until_sample == 0:
            self._until_sample = SAMPLE_EVERY
            self._started = self._clock and self._clock()
        self._until_sample -= 1

    def end(self, op: int, outcome: int, stored: int, visible: int) -> None:
        if self._started is not None:
            self._seconds.append(self._clock() - self._started)
            self._started = None
        self._updates.data[3 * op + outcome] += 1
        self._stored += stored
        self._visible += visible
        bucket = 0
        bound = 0
        while visible > bound and bucket < 32:
            bucket += 1
            bound = max(1, 2 * bound)
        self._buckets.data[bucket] += 1

    def _reset(self) -> None:
        self._updates, self._buckets = Ints(len(_SERIES)), Ints(len(_BOUNDS))
        self._stored = self._visible = 0
        self._seconds: list[float] = []
