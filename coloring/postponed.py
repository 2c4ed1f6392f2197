"""The repairs that failed within an atomic batch, and are tried again when the batch ends."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

import cython

from coloring.errors import Refusal
from coloring.store import Store

if not cython.compiled:
    from coloring.search.repair import repair
    from coloring.statements import set_pinned


class Postponed(NamedTuple):
    """A turn in the queue: either an update's failed repair, or the end of an `assign`."""

    label: Any  # the caller's name for the update
    suspects: list[int]
    error: Any  # the error to raise if the repair fails again
    assigned: int  # the vertex that an `assign` named, or -1
    color: int  # the color that the vertex was assigned


def make_repairs(store: Store, queue: deque[Postponed]) -> None:
    """Make the repairs in order. If one fails, raise its error, and leave it first in the queue.

    An assigned vertex is pinned until its turn is over, so that no earlier update's repair can
    take its color away.
    """
    pinned_until = {turn.assigned: turn for turn in queue if _must_be_pinned(store, turn)}
    for v in pinned_until:
        set_pinned(store, v, True)
    try:
        while queue:
            turn = queue[0]
            for v in turn.suspects:
                if v >= 0:
                    store.recorder.suspect(v, -1)
            try:
                repair(store)
            except Refusal:
                raise turn.error from None
            if pinned_until.get(turn.assigned) is turn:
                set_pinned(store, pinned_until.pop(turn.assigned).assigned, False)
            queue.popleft()
    finally:
        for v in pinned_until:
            set_pinned(store, v, False)
        store.recorder.undo.awaits_repair = len(queue) > 0


def _must_be_pinned(store: Store, turn: Postponed) -> bool:
    """A later update may have removed, recolored or pinned the assigned vertex."""
    v = turn.assigned
    is_as_assigned = store.vertices.holds(v) and store.algorithm.color(v) == turn.color
    return is_as_assigned and not store.rules.is_fixed(v)
