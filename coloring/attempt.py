"""Lets an update add vertices before it knows whether they fit."""

from __future__ import annotations

from typing import Any

import cython

from coloring.errors import Refusal, shorten
from coloring.graph_state import GraphState


class Attempt:
    """If its block raises, the graph is as before, and a `Refusal` becomes a `ColoringError`.

    The block may add vertices and have the algorithm turn `Constrained`. The rest is for the
    algorithm to undo. `subject` is a format for the `ids`.
    """

    @cython.locals(state=GraphState)
    def __init__(self, state: GraphState, subject: str, *ids: object) -> None:
        self.state, self.subject, self.ids = state, subject, ids

    def __enter__(self) -> None:
        self.algorithm, self.groups = self.state.algorithm, self.state.groups
        journal = self.state.recorder.journal
        self.journal_size = 0 if journal is None else journal.size
        self.state.newcomers = []

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        state, recorder = self.state, self.state.recorder
        newcomers, state.newcomers = state.newcomers, None
        if error is None or kind is MemoryError or state.damage is not None:
            return
        state.algorithm, state.groups = self.algorithm, self.groups
        for v in reversed(newcomers):
            if recorder.changes is not None:
                recorder.changes.take_back(v, state.vertices.ids[v])
            state.destroy(v)
        if recorder.journal is not None:
            recorder.journal.take_back(self.journal_size, len(newcomers))
        if isinstance(error, Refusal):
            subject = self.subject.format(*[shorten(str(id)) for id in self.ids])
            raise state.explain(error, subject) from None
