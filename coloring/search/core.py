"""The part of a graph that needs a search to fit into given colors."""

from __future__ import annotations

from collections import Counter

import cython

from coloring.native.ints import Ints
from coloring.native.machine import yield_control
from coloring.rules.rulebook import Rulebook
from coloring.search.naming import match_classes_to_colors
from coloring.search.problem import SearchProblem
from coloring.search.trial import Trial

if not cython.compiled:
    from coloring.native.ints import ints_of

# The most table cells that a core may need, and the most arcs.
_MOST_CELLS = cython.declare(cython.const[cython.longlong], 2**25)


class Core(SearchProblem):
    """A vertex with fewer rivals than colors can always be colored last, so it is *peeled* off.

    The members are the remaining vertices that are connected to a *root*: a vertex whose color has
    to change. The problem's colors are indexes into `palette`.
    """

    def __init__(self, rules: Rulebook, palette: Ints) -> None:
        SearchProblem.__init__(self, rules, palette.size)
        self.palette = palette
        self.peeled, self.scratch = Ints(), Ints()

    def gather(self, roots: Ints, most_work: int) -> bool:
        """Build the core. Returns whether that succeeded.

        It fails if it takes too much work or memory, or if a member has no allowed color.
        """
        degrees = self._peel(self.rules.recorder.work + most_work)
        if degrees is None:
            return False
        # `numbers` maps a vertex to 1 + its member number.
        numbers, arcs = self._reach(roots, degrees), 0
        for v in range(degrees.size):
            if numbers.data[v]:
                self.members.append(v)
                numbers.data[v], arcs = self.members.size, arcs + degrees.data[v]
                self.starts.append(min(arcs, _MOST_CELLS))
        self.size = self.members.size
        if max(arcs, self.size * (self.num_colors + 7)) >= _MOST_CELLS:
            return False
        # Each vertex appends itself to its rivals' lists, so the lists come out sorted whatever the
        # order of neighbors in the graph.
        ends = self.starts.copy()
        self.rivals.set_size(arcs)
        for number in range(self.size):
            self._list_rivals(self.members.data[number])
            for index in range(self.scratch.size):
                if other := numbers.data[self.scratch.data[index]]:
                    self.rivals.data[ends.data[other - 1]] = number
                    ends.data[other - 1] += 1
            if not self._forbid(number):
                return False
        return True

    def present_colors(self) -> Ints:
        """The members' current colors, with -1 for one that is forbidden or not in `palette`."""
        colors = Ints(self.size)
        for number in range(self.size):
            colors.data[number] = self.palette.rank(
                self.rules.colors.data[self.members.data[number]]
            )
        self.clear_forbidden(colors)
        return colors

    def paint(self, trial: Trial, colors: Ints) -> None:
        """Give the members these colors, and then give each peeled vertex a color that fits."""
        graph_colors, is_peeled = self.rules.colors.data, Ints(self.rules.colors.size)
        new_colors = self._class_colors(colors)
        for number in range(self.size):
            v, color = (
                self.members.data[number],
                self.palette.data[new_colors.data[colors.data[number]]],
            )
            if graph_colors[v] != color:
                trial.paint(v, color)
        for index in range(self.peeled.size):
            is_peeled.data[self.peeled.data[index]] = 1
        holders = Ints()
        for index in range(self.peeled.size - 1, -1, -1):
            v = self.peeled.data[index]
            color = self._least_held(v, is_peeled, holders)
            is_peeled.data[v] = 0
            if graph_colors[v] != color:
                trial.paint(v, color)

    def _class_colors(self, colors: Ints) -> Ints:
        """For each class, the color that moves the fewest members.

        A class keeps its color if one of its members has a list.
        """
        present, fixed = self.present_colors(), set()
        pairs = Counter(zip(colors.to_list(), present.to_list(), strict=True))
        for index in range(0, self.forbidden.size, 2):
            fixed.add(colors.data[self.forbidden.data[index]])
        overlaps = {pair: count for pair, count in pairs.items() if pair[1] >= 0}
        new_colors = match_classes_to_colors(overlaps, range(self.num_colors), fixed)
        return ints_of([new_colors[rank] for rank in range(self.num_colors)])

    def _reach(self, roots: Ints, degrees: Ints) -> Ints:
        """For each vertex, 1 if a path within the core connects it to a root, or else 0."""
        is_reached, queue, found = Ints(degrees.size), Ints(), Ints()
        self.scratch.copy_from(roots)
        while True:
            for index in range(self.scratch.size):
                w = self.scratch.data[index]
                if degrees.data[w] >= 0 and not is_reached.data[w]:
                    is_reached.data[w] = 1
                    found.append(w)
            _move_sorted(found, queue)
            if queue.size == 0:
                return is_reached
            self._list_rivals(queue.pop())

    def _peel(self, work_limit: int) -> Ints | None:
        """Peel the graph, and return each vertex's degree within the core, or -1 if it is outside.

        Returns None if the work passes `work_limit`.
        """
        rules, degrees = self.rules, Ints(self.rules.colors.size)
        for v in range(degrees.size):
            degrees.data[v] = self._degree(v) if rules.colors.data[v] else -1
            rules.recorder.work += 8 if rules.colors.data[v] else 0
            if rules.recorder.work > work_limit:
                return None
        found, done = Ints(), 0
        for v in range(degrees.size):
            self._peel_if_easy(v, degrees, self.peeled)
        while done < self.peeled.size:
            self._list_rivals(self.peeled.data[done])
            done += 1
            for index in range(self.scratch.size):
                w = self.scratch.data[index]
                degrees.data[w] -= 1 if degrees.data[w] > 0 else 0
                self._peel_if_easy(w, degrees, found)
            _move_sorted(found, self.peeled)
        return degrees

    def _degree(self, v: int) -> int:
        """The exact number of rivals, to size the arcs. `Rulebook.degree` may be an estimate."""
        if self.rules.num_cliques(v) == 0:
            return self.rules.num_edges(v)
        self._list_rivals(v)
        return self.scratch.size

    def _peel_if_easy(self, v: int, degrees: Ints, out: Ints) -> None:
        if 0 <= degrees.data[v] < self.num_colors and self.rules.allowed_colors(v) is None:
            degrees.data[v] = -1
            out.append(v)

    def _forbid(self, number: int) -> bool:
        """Record the colors that a member may not have. Returns False if it may have none."""
        listed, before = self.rules.allowed_colors(self.members.data[number]), self.forbidden.size
        if listed is None:
            return True
        for rank in range(self.num_colors):
            if listed.rank(self.palette.data[rank]) < 0:
                self.forbidden.append(number)
                self.forbidden.append(rank)
        return self.forbidden.size - before < 2 * self.num_colors

    def _least_held(self, v: int, is_peeled: Ints, holders: Ints) -> int:
        """Choose a color for `v` that no rival has, except rivals that are still peeled.

        This is the current color of `v` if possible, or else the color that the fewest rivals have.
        """
        colors = self.rules.colors.data
        self._list_rivals(v)
        is_kept = self.palette.rank(colors[v]) >= 0
        for index in range(self.scratch.size):
            w = self.scratch.data[index]
            is_kept &= colors[w] != colors[v] or is_peeled.data[w] != 0
        if is_kept:
            return colors[v]
        holders.clear()
        holders.resize(self.num_colors)
        for index in range(self.scratch.size):
            w = self.scratch.data[index]
            if (rank := self.palette.rank(colors[w])) >= 0:
                count = holders.data[rank] + 1 if is_peeled.data[w] else self.scratch.size + 1
                holders.data[rank] = min(count, self.scratch.size + 1)
        best = 0
        for rank in range(self.num_colors):
            best = rank if holders.data[rank] < holders.data[best] else best
        return self.palette.data[best]

    def _list_rivals(self, v: int) -> None:
        self.rules.list_rivals(v, self.scratch)
        self.rules.recorder.work += 8 + self.scratch.size
        if v % 256 == 0:
            yield_control()


def _move_sorted(found: Ints, out: Ints) -> None:
    """Move `found` to the end of `out`, sorted, since the order of rivals is arbitrary."""
    found.sort()
    for index in range(found.size):
        out.append(found.data[index])
    found.clear()
