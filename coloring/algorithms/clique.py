"""Looks for a large clique, which no coloring can have fewer colors than."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.constraints import Constraints
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.recorder import Recorder
from coloring.structures.adjacency import Adjacency

STARTS = cython.declare(cython.const[cython.Py_ssize_t], 512)


class CliqueSearch:
    """From each vertex of high degree, it adds the candidate that keeps the most others.

    It takes O(n + memberships), and then about `effort` steps. Ties go to the lowest number.
    """

    def __init__(
        self,
        adjacency: Adjacency,
        recorder: Recorder,
        colors: Ints,
        constraints: Constraints | None,
    ) -> None:
        self.adjacency, self.recorder, self.colors = adjacency, recorder, colors
        self.constraints: Any = constraints
        self.scores = Ints(self.colors.size)  # of a candidate, 1 + how many others it keeps
        self.kept, self.scratch = Ints(self.colors.size), Ints()
        self.effort = self.allowed = 0

    def run(self, effort: int) -> Ints:
        """The vertices, in rising order."""
        best, starts = self._largest_group(), self._starts()
        self.effort = self.allowed = effort
        try:
            for index in range(starts.size):
                if self.effort < 0 or self._degree(starts.data[index]) < best.size:
                    break
                clique = self._grow(starts.data[index], best.size)
                best = clique if clique.size > best.size else best
        finally:
            if self.constraints is not None:
                self.constraints.forget_rivals()
        self.recorder.work += self.recorder.num_vertices + effort - self.effort
        best.sort()
        return best

    def _largest_group(self) -> Ints:
        """That of the lowest vertex, if several are as large."""
        best, groups = Ints(), Ints()
        for v in range(self.colors.size if self.constraints is not None else 0):
            if self.constraints.largest_group(v) <= best.size:
                continue
            self.constraints.groups.list_of(v, groups)
            options = []
            for group in groups.to_list():
                self.constraints.groups.members.list_neighbors(group, best)
                options.append((-best.size, sorted(best.to_list())))
            best.clear()
            for member in min(options)[1]:
                best.append(member)
        return best

    def _starts(self) -> Ints:
        """The vertices of highest degree, by falling degree."""
        starts, degrees = Ints(), Ints()
        for v in range(self.colors.size):
            degree = self._degree(v) if self.colors.data[v] else -1
            if degree < 0 or (starts.size == STARTS and degree <= degrees.data[STARTS - 1]):
                continue
            at = min(starts.size, STARTS - 1)
            starts.resize(at + 1)
            degrees.resize(at + 1)
            while at > 0 and degrees.data[at - 1] < degree:
                starts.data[at], degrees.data[at] = starts.data[at - 1], degrees.data[at - 1]
                at -= 1
            starts.data[at], degrees.data[at] = v, degree
        return starts

    def _grow(self, v: int, to_beat: int) -> Ints:
        clique, candidates, scores = Ints(), self._rivals(v).copy(), self.scores.data
        candidates.sort()
        for index in range(candidates.size):
            scores[candidates.data[index]] = 1
        for index in range(candidates.size):
            self._tell_rivals(candidates.data[index], 1)
        clique.append(v)
        least = -self.allowed  # the clique in hand may take as much again
        while candidates.size and clique.size + candidates.size > to_beat and self.effort > least:
            v = candidates.data[0]
            for index in range(candidates.size):
                v = candidates.data[index] if scores[candidates.data[index]] > scores[v] else v
            clique.append(v)
            self._keep_rivals_of(v, candidates)
            breathe()
        for index in range(candidates.size):
            scores[candidates.data[index]] = 0
        return clique

    def _keep_rivals_of(self, v: int, candidates: Ints) -> None:
        rivals, dropped, count = self._rivals(v), Ints(), 0
        for index in range(rivals.size):
            self.kept.data[rivals.data[index]] = v + 1
        for index in range(candidates.size):
            w = candidates.data[count] = candidates.data[index]
            if self.kept.data[w] == v + 1:
                count += 1
            else:
                self.scores.data[w] = 0
                dropped.append(w)
        candidates.set_size(count)
        for index in range(dropped.size):
            self._tell_rivals(dropped.data[index], -1)

    def _tell_rivals(self, v: int, difference: int) -> None:
        """Once the effort is spent, the scores are only a hint."""
        if self.effort >= 0:
            rivals, scores = self._rivals(v), self.scores.data
            for index in range(rivals.size):
                scores[rivals.data[index]] += difference if scores[rivals.data[index]] else 0

    def _degree(self, v: int) -> int:
        if self.constraints is None:
            return self.adjacency.degree(v)
        return self.constraints.most_rivals(v)

    def _rivals(self, v: int) -> Ints:
        """Good until the next call."""
        if self.constraints is None:
            self.adjacency.list_neighbors(v, self.scratch)
        rivals = self.scratch if self.constraints is None else self.constraints.rivals(v)
        self.effort -= 8 + rivals.size
        return rivals
