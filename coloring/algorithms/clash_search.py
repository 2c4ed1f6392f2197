"""A tabu search for colors that leave less weight on clashing edges."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.constraints import Constraints
from coloring.native.ints import Ints
from coloring.native.machine import breathe

LATEST = cython.declare(cython.const[cython.Py_ssize_t], 8)
NEVER = cython.declare(cython.longlong, 1 << 62)


def pair(u: int, v: int) -> int:
    """One number for an edge."""
    return min(u, v) << 31 | max(u, v)


class ClashSearch:
    """A *move* recolors the one of the latest clashing vertices that gains most by it.

    That bans its old color for 5 to 14 moves, and makes its new rivals the latest. Nothing depends
    on the order of neighbors. The search scribbles on the colors, and `run` puts them back.
    """

    def __init__(
        self, constraints: Constraints, weights: dict[int, int], pinned: Ints, max_colors: int
    ) -> None:
        self.constraints, self.weights, self.pinned = constraints, weights, pinned
        self.colors, self.max_colors = self.constraints.colors, max_colors
        self.latest, self.neighbors = Ints(), Ints()
        self.homes: dict[int, int] = {}  # of those that have moved
        self.bans: dict[tuple[int, int], int] = {}  # by vertex and color: until which move
        self.trail = Ints()  # (vertex, old color) of each move since the best state
        self.move = self.random = self.worth = self.chosen = self.chosen_color = 0

    def run(self, starts: Ints, moves: int, seed: int, worth: int) -> Ints:
        """Recolorings, as (vertex, color) by rising vertex, that leave less clashing weight.

        Saving a weight of 1 is `worth` so many of them.
        """
        self.random, self.worth = seed % 0x7FFFFFFE + 1, worth
        for index in range(starts.size):
            self._make_latest(starts.data[index])
        try:
            lost = 0  # against the best state
            while self.move < moves and (change := self._choose(lost)) != NEVER:
                self._take_move()
                lost += change
                if lost < 0:
                    lost = 0
                    self.trail.clear()
                if self.move & 63 == 0:
                    breathe()
            while self.trail.size:
                color = self.trail.pop()
                self.colors.data[self.trail.pop()] = color
            return self._without_detours()
        finally:
            for v, home in self.homes.items():
                self.colors.data[v] = home

    def costs(self, v: int) -> dict[int, int]:
        """By color, the weight of the edges that would clash if `v` had it."""
        costs: dict[int, int] = {}
        self.constraints.adjacency.list_neighbors(v, self.neighbors)
        self.constraints.recorder.work += 64 + 16 * self.neighbors.size
        for index in range(self.neighbors.size):
            w = self.neighbors.data[index]
            weight = self.weights.get(pair(v, w), 1) if self.weights else 1
            costs[self.colors.data[w]] = costs.get(self.colors.data[w], 0) + weight
        return costs

    @cython.locals(allowed=Ints)
    def choices(self, v: int, costs: dict[int, int]) -> list[int]:
        """The colors that `v` may take, up to the first that is free."""
        allowed, choices = self.constraints.lists.get(v), []
        for index in range(self.max_colors if allowed is None else allowed.size):
            color = index + 1 if allowed is None else allowed.data[index]
            if color > self.max_colors:
                break
            choices.append(color)
            if color not in costs:
                break
        return choices

    def _choose(self, lost: int) -> int:
        """Returns the best move's change of cost, or `NEVER` if no clash is in sight."""
        best, ties, seen, index = NEVER, 0, 0, self.latest.size
        self.move += 1
        self.chosen = -1
        while index > 0 and seen < LATEST:
            index -= 1
            v = self.latest.data[index]
            costs = self.costs(v)
            if (now := costs.get(self.colors.data[v], 0)) == 0:
                self._forget(index)
                continue
            seen += 1
            home = self.homes.get(v, self.colors.data[v])
            is_away = self.colors.data[v] != home
            for color in self.choices(v, costs):
                change = self.worth * (costs.get(color, 0) - now) + (color != home) - is_away
                is_banned = self.bans.get((v, color), 0) >= self.move
                if color == self.colors.data[v] or (is_banned and lost + change >= 0):
                    continue
                if change < best:
                    best, ties = change, 0
                if change == best and self._below(ties := ties + 1) == 0:
                    self.chosen, self.chosen_color = v, color
        return best if self.chosen >= 0 or seen == 0 else 0

    def _take_move(self) -> None:
        v = self.chosen
        if v < 0:
            return  # all are banned for now
        self.homes.setdefault(v, self.colors.data[v])
        self.trail.append(v)
        self.trail.append(self.colors.data[v])
        self.bans[v, self.colors.data[v]] = self.move + 5 + self._below(10)
        self.colors.data[v] = self.chosen_color
        self.constraints.adjacency.list_neighbors(v, self.neighbors)
        rivals = [w for w in self.neighbors.to_list() if self.colors.data[w] == self.chosen_color]
        for w in (v, *sorted(rivals)):
            self._make_latest(w)

    def _make_latest(self, v: int) -> None:
        if v < self.pinned.size and self.pinned.data[v]:
            return
        for index in range(self.latest.size - 1, max(-1, self.latest.size - 8 * LATEST), -1):
            if self.latest.data[index] == v:
                self._forget(index)
                break
        self.latest.append(v)

    def _forget(self, index: int) -> None:
        for later in range(index + 1, self.latest.size):
            self.latest.data[later - 1] = self.latest.data[later]
        self.latest.pop()

    def _without_detours(self) -> Ints:
        """Send home each connected set of moved vertices that gains too little, then each one."""
        moved = sorted([v for v, home in self.homes.items() if self.colors.data[v] != home])
        for vertices in (*self._connected_sets(moved), *[[v] for v in moved]):
            colors = [self.colors.data[v] for v in vertices]
            loss = sum([self._recolor(v, self.homes[v]) for v in vertices])
            if self.worth * loss >= len(vertices):
                for v, color in zip(vertices, colors, strict=True):
                    self.colors.data[v] = color
        plan = Ints()
        for v in moved:
            if self.colors.data[v] != self.homes[v]:
                plan.append(v)
                plan.append(self.colors.data[v])
        return plan

    def _connected_sets(self, vertices: list[int]) -> list[list[int]]:
        left, sets = set(vertices), []
        for start in vertices:
            found = [start] if start in left else []
            left.discard(start)
            for v in found:
                self.constraints.adjacency.list_neighbors(v, self.neighbors)
                found += left.intersection(self.neighbors.to_list())
                left.difference_update(self.neighbors.to_list())
            sets.append(found)
        return sets

    def _recolor(self, v: int, color: int) -> Any:
        """Returns the change of weight."""
        costs, previous = self.costs(v), self.colors.data[v]
        self.colors.data[v] = color
        return costs.get(color, 0) - costs.get(previous, 0)

    def _below(self, bound: int) -> int:
        """The next random number under `bound`, from Lehmer's generator."""
        self.random = self.random * 48271 % 0x7FFFFFFF
        return self.random * bound >> 31
