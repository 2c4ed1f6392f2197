"""Retires whole colors."""

from __future__ import annotations

from collections import Counter

import cython  # noqa: F401

from coloring.algorithms.search import Search
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.structures.adjacency import Adjacency


class Compaction:
    """Empties the smallest color class again and again, on a copy of the colors.

    Besides its moves, it takes O(n) for each color that it tries.
    """

    def __init__(
        self, adjacency: Adjacency, colors: Ints, pinned: Ints, marks: Ints, sizes: dict[int, int]
    ) -> None:
        self.adjacency = adjacency
        self.colors = colors  # 0 for a free number
        self.pinned = pinned
        self.marks = marks
        self.trial = self.colors.copy()
        self.sizes = sizes  # of the classes of `trial`
        self.pinned_colors = set()
        for v in range(self.pinned.size):
            if self.pinned.data[v]:
                self.pinned_colors.add(self.colors.data[v])

    def plan(self, budget: int) -> Ints:
        """The recolorings, as (vertex, color) by rising vertex. Empty unless a color is saved."""
        before = len(self.sizes)
        while budget >= 0:
            budget = self._retire_smallest(budget)
        if len(self.sizes) == before:
            return Ints()
        self._rename_classes()
        return self._needed()

    def _retire_smallest(self, budget: int) -> int:
        """Returns the budget that is left, or -1 if the color stays."""
        classes = [(size, -c) for c, size in self.sizes.items() if c not in self.pinned_colors]
        fewest = 2 if self.adjacency.num_arcs else 1
        if not classes or len(self.sizes) <= fewest or min(classes)[0] > budget:
            return -1
        color = -min(classes)[1]
        members, others = Ints(), Ints()
        for v in range(self.trial.size):
            if self.trial.data[v] == color:
                members.append(v)
        for other in sorted(self.sizes.keys() - {color}):
            others.append(other)
        breathe()
        search = Search(self.adjacency, self.trial, self.pinned, self.marks)
        try:
            for index in range(members.size):
                search.uncolor(members.data[index])
            if not search.run(others, budget, self.adjacency.num_arcs + color):
                return -1
            plan, spent = search.needed(members), search.spent
        finally:
            search.close()
        for at in range(0, plan.size, 2):
            self.sizes[self.trial.data[plan.data[at]]] -= 1
            self.sizes[plan.data[at + 1]] += 1
            self.trial.data[plan.data[at]] = plan.data[at + 1]
        self.sizes = {c: size for c, size in self.sizes.items() if size}
        return budget - spent

    def _rename_classes(self) -> None:
        """After a long search a class has little to do with its color. Give it the best one."""
        overlaps = Counter({(color, color): size for color, size in self.sizes.items()})
        for v in range(self.trial.size):
            if self.trial.data[v] != self.colors.data[v]:
                overlaps[self.trial.data[v], self.trial.data[v]] -= 1
                overlaps[self.trial.data[v], self.colors.data[v]] += 1
                breathe()
        names = {color: color for color in self.pinned_colors}
        given = set(names)
        for _, old, new in sorted([(-count, old, new) for (new, old), count in overlaps.items()]):
            if new not in names and old not in given:
                names[new] = old
                given.add(old)
        spare = sorted(self.sizes.keys() - given)
        names.update(zip(sorted(self.sizes.keys() - names.keys()), spare, strict=False))
        if sum([overlaps[new, old] - overlaps[new, new] for new, old in names.items()]) > 0:
            self.sizes = {names[color]: size for color, size in self.sizes.items()}
            for v in range(self.trial.size):
                self.trial.data[v] = names.get(self.trial.data[v], 0)

    def _needed(self) -> Ints:
        """Leave out the recolorings that one round needed and a later one made idle."""
        roots = Ints()
        search = Search(self.adjacency, self.colors, self.pinned, self.marks)
        try:
            for v in range(self.trial.size):
                if self.trial.data[v] != self.colors.data[v]:
                    if self.colors.data[v] not in self.sizes:
                        roots.append(v)
                    search.assign(v, self.trial.data[v])
            return search.needed(roots)
        finally:
            search.close()
