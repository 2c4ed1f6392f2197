"""Questions about a whole graph or one vertex, for summaries, metrics and the live page."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import nsmallest
from typing import Any

import cython
from cython import cast

from coloring.rules.base import Rule
from coloring.rules.clashes import Clashes
from coloring.rules.groups import Groups
from coloring.search.clique import CLIQUE_EFFORT, fewest_colors
from coloring.store import Store

_PAIRS_EFFORT = 4_000_000  # the steps of work that `costliest_pairs` may take


class Survey:
    """Reads a graph in place. No answer changes the graph, or what its later updates do."""

    @cython.locals(store=Store)
    def __init__(self, store: Store) -> None:
        self._store = store

    def num_groups(self) -> int:
        return 0 if self._store.rules is None else cast(Groups, self._store.rule(Groups)).ids.count

    def group_ids(self) -> list[Any]:
        """A copy of the groups' ids by group number, with `UNUSED` for a free number."""
        return cast(Groups, self._store.rule(Groups)).ids.ids.copy() if self.num_groups() else []

    def is_pinned(self, vertex: object) -> bool:
        store = self._store
        return store.rules is not None and store.rules.is_fixed(store.vertices.find(vertex))

    def clash_totals(self) -> tuple[int, int]:
        """The number of edges that clash, and their total weight."""
        if self._store.algorithm.is_proper:
            return 0, 0
        clashes = cast(Clashes, self._store.rule(Clashes))
        return clashes.num_clashes, clashes.total

    def fewest_colors(self, effort: int = CLIQUE_EFFORT) -> int:
        """A lower bound on the number of colors, found in about `effort` steps of work."""
        return fewest_colors(self._store, effort)

    def rules_in_force(self) -> list[str]:
        """The names of the rules that apply to at least one vertex, not counting plain edges."""
        in_force = [rule for rule in self._rules() if cast(Rule, rule).is_in_force()]
        return [rule.NAME or rule.OPTIONS[0] for rule in in_force]

    def rules_of(self, vertex: object) -> dict[str, Any]:
        """The facts about an existing vertex, keyed by the names of their rules."""
        v = self._store.vertices.find(vertex)
        about = [rule for rule in self._rules() if cast(Rule, rule).facts_about(v)]
        return {rule.NAME: rule.describe(v) for rule in about}

    def facts(self, name: str) -> Iterator[Any]:
        """Like `View.facts`, but without a copy. The graph must not change during iteration."""
        store = self._store
        for rule in self._rules():
            if name == rule.NAME:
                read = rule.freeze_facts()
                return read(store.vertices.ids, store.algorithm.colors, store.adjacency)
        return iter(())

    def costliest_pairs(self, count: int) -> list[tuple[Any, Any, int]]:
        """The `count` pairs of vertices that cost most, as (u, v, cost).

        The list is empty if the graph is too large to scan within `_PAIRS_EFFORT`.
        """
        store = self._store
        ids, colors, start = store.vertices.ids, store.algorithm.colors, store.recorder.work
        costs: dict[tuple[int, int], int] = {}
        try:
            for v in range(colors.size if store.cost() else 0):
                store.recorder.work += 8
                if store.recorder.work > start + _PAIRS_EFFORT:
                    return []
                links = store.rules.links(v, False, True)
                for at in range(links.others.size):
                    w = links.others.data[at]
                    if v < w and (cost := links.cost(at, colors.data[v] - colors.data[w])):
                        costs[v, w] = costs.get((v, w), 0) + cost
        finally:
            store.recorder.work = start
        pairs = nsmallest(count, [(-total, pair) for pair, total in costs.items()])
        return [(ids[pair[0]], ids[pair[1]], -total) for total, pair in pairs]

    def _rules(self) -> list[Any]:
        return [] if self._store.rules is None else self._store.rules.all
