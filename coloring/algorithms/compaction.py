"""Retires whole colors."""

from __future__ import annotations

from collections import Counter
from typing import Any

import cython

from coloring.algorithms.constraints import Constraints
from coloring.algorithms.search import Search
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.recorder import Recorder
from coloring.structures.adjacency import Adjacency

VERTEX = cython.declare(cython.const[cython.longlong], 64)  # steps of work, for each in the graph


class Compaction:
    """Empties the smallest color class again and again, on a copy of the colors.

    Besides its moves it takes O(n log colors), and for each color that it tries, as long as a move.
    """

    def __init__(
        self, adjacency: Adjacency, recorder: Recorder, colors: Ints, pinned: Ints, marks: Ints
    ) -> None:
        self.adjacency, self.recorder = adjacency, recorder
        self.colors = colors  # 0 for a free number
        self.pinned = pinned
        self.marks = marks
        self.trial = self.colors.copy()
        self.constraints: Any = None
        self.classes: Any = None  # of `trial`, if there is a capacity
        # The classes of `trial` go by their *rank*: their color's place in the rising `palette`.
        self.palette = Ints()
        self.recorder.list_colors(self.palette)
        self.sizes, self.has_pin = Ints(self.palette.size), Ints(self.palette.size)
        # Each has a list of all who were ever in it, in links of a vertex and the next link.
        self.first_link, self.links = Ints(self.palette.size), Ints(2)
        for v in range(self.colors.size):
            if self.colors.data[v]:
                self._enter(v, self.colors.data[v])
                self.recorder.work += VERTEX
            if v < self.pinned.size and self.pinned.data[v]:
                self.has_pin.data[self._rank(self.colors.data[v])] = 1

    def plan(self, budget: int, fewest: int, constraints: Constraints | None) -> Ints:
        """The recolorings, as (vertex, color) by rising vertex. Empty unless a color is saved.

        It stops at `fewest` colors, which must be a lower bound.
        """
        self.fewest, self.constraints = fewest, constraints
        if self.constraints is not None and self.constraints.capacity:
            self.classes = self.constraints.classes_of(self.trial)
        while budget >= 0:
            budget = self._retire_smallest(budget)
        kept = {
            c: n for c, n in zip(self.palette.to_list(), self.sizes.to_list(), strict=True) if n
        }
        if len(kept) == self.palette.size:
            return Ints()
        return self._needed(self._rename_classes(kept))

    def _retire_smallest(self, budget: int) -> int:
        """Returns the budget that is left, or -1 if the color stays."""
        smallest, sizes, others = -1, self.sizes.data, Ints()
        for rank in range(self.palette.size):
            may_go = sizes[rank] > 0 and not self.has_pin.data[rank]
            if may_go and (smallest < 0 or sizes[rank] <= sizes[smallest]):
                smallest = rank
        others.set_size(self.palette.size)
        count = 0
        for rank in range(self.palette.size):
            others.data[count] = self.palette.data[rank]
            count += 1 if sizes[rank] and rank != smallest else 0
        others.set_size(count)
        if smallest < 0 or count < self.fewest or sizes[smallest] > budget:
            return -1
        breathe()
        color, members = self.palette.data[smallest], self._members(smallest)
        search = Search(self.adjacency, self.recorder, self.trial, self.pinned, self.marks)
        search.constrain(self.constraints, self.classes)
        try:
            for index in range(members.size):
                search.uncolor(members.data[index])
            if not search.run(others, budget, self.adjacency.num_arcs + color):
                return -1
            plan, spent = search.needed(members), search.spent
        finally:
            search.close()
        for at in range(0, plan.size, 2):
            v, color = plan.data[at], plan.data[at + 1]
            self.sizes.data[self._rank(self.trial.data[v])] -= 1
            if self.classes is not None:
                self.classes.move(v, self.constraints.size(v), self.trial.data[v], color)
            self._enter(v, color)
        return budget - spent

    def _rank(self, color: int) -> int:
        low, high = 0, self.palette.size - 1
        while low < high:
            middle = (low + high) // 2
            if self.palette.data[middle] < color:
                low = middle + 1
            else:
                high = middle
        return low

    def _enter(self, v: int, color: int) -> None:
        rank = self._rank(color)
        self.trial.data[v] = color
        self.sizes.data[rank] += 1
        self.links.append(v)
        self.links.append(self.first_link.data[rank])
        self.first_link.data[rank] = self.links.size - 2

    def _members(self, rank: int) -> Ints:
        """In rising order."""
        listed, members, link = Ints(), Ints(), self.first_link.data[rank]
        while link:
            listed.append(self.links.data[link])
            link = self.links.data[link + 1]
        listed.sort()
        for index in range(listed.size):
            v = listed.data[index]
            is_repeat = index > 0 and v == listed.data[index - 1]
            if self.trial.data[v] == self.palette.data[rank] and not is_repeat:
                members.append(v)
        return members

    def _rename_classes(self, sizes: dict[int, int]) -> set[int]:
        """After a long search a class has little to do with its color. Give it the best one.

        Returns the colors that are left.
        """
        overlaps = Counter({(color, color): size for color, size in sizes.items()})
        for v in range(self.trial.size):
            if self.trial.data[v] != self.colors.data[v]:
                overlaps[self.trial.data[v], self.trial.data[v]] -= 1
                overlaps[self.trial.data[v], self.colors.data[v]] += 1
                breathe()
        names = {color: color for color in sizes if self.has_pin.data[self._rank(color)]}
        for v in self.constraints.lists if self.constraints is not None else ():
            names[self.trial.data[v]] = self.trial.data[v]
        given = set(names)
        for _, old, new in sorted([(-count, old, new) for (new, old), count in overlaps.items()]):
            if new not in names and old not in given:
                names[new] = old
                given.add(old)
        spare = sorted(sizes.keys() - given)
        names.update(zip(sorted(sizes.keys() - names.keys()), spare, strict=False))
        if sum([overlaps[new, old] - overlaps[new, new] for new, old in names.items()]) > 0:
            for v in range(self.trial.size):
                self.trial.data[v] = names.get(self.trial.data[v], 0)
            return {names[color] for color in sizes}
        return set(sizes)

    def _needed(self, kept: set[int]) -> Ints:
        """Leave out the recolorings that one round needed and a later one made idle."""
        roots = Ints()
        search = Search(self.adjacency, self.recorder, self.colors, self.pinned, self.marks)
        search.constrain(self.constraints, None)
        try:
            for v in range(self.trial.size):
                if self.trial.data[v] != self.colors.data[v]:
                    if self.colors.data[v] not in kept or self.classes is not None:
                        roots.append(v)
                    search.assign(v, self.trial.data[v])
            return search.needed(roots)
        finally:
            search.close()
