"""A bounded search for recolorings that fit a graph into given colors."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.constraints import Constraints
from coloring.native.ints import Ints
from coloring.native.machine import breathe
from coloring.recorder import Recorder
from coloring.structures.adjacency import Adjacency
from coloring.structures.color_classes import ColorClasses

# A vertex's mark is two ints: its weight once it is met, and 1 + its record's index if it has one.
MARK = cython.declare(cython.const[cython.Py_ssize_t], 2)
# A record, for each vertex that lost its color. It ends in four bans: (color, until which move).
VERTEX = cython.declare(cython.const[cython.Py_ssize_t], 0)
HOME = cython.declare(cython.const[cython.Py_ssize_t], 1)
EVICTIONS = cython.declare(cython.const[cython.Py_ssize_t], 2)
NEEDED = cython.declare(cython.const[cython.Py_ssize_t], 3)
BANS = cython.declare(cython.const[cython.Py_ssize_t], 4)
RECORD = cython.declare(cython.const[cython.Py_ssize_t], 12)

CANDIDATES = cython.declare(cython.const[cython.Py_ssize_t], 4)
CAREFUL_MOVES = cython.declare(cython.const[cython.longlong], 2048)
WORK_A_MOVE = cython.declare(cython.const[cython.longlong], 16384)
MOVE = cython.declare(cython.const[cython.longlong], 64)  # steps of work, beside what it reads
MAX_LISTED = 65_535  # the highest color in a list
HEAVIEST = cython.declare(cython.longlong, 1 << 24)
BLOCKED = cython.declare(cython.int, 1 << 29)


class Search:
    """Tabu search over partial colorings, which are proper but leave some vertices uncolored.

    A *move* colors one of the latest uncolored vertices and evicts the neighbors that have that
    color. They are banned from it for a few moves. The move made is the one that evicts the least
    weight. A vertex weighs its degree, since that is how hard it will be to place, and more each
    time it is evicted, which drives the search out of cycles. While the search is young, one that
    still has its *home* color weighs double, to keep the recolorings few.

    A move takes O(colors + the degrees of a few vertices). Nothing depends on the order of
    neighbors, and ties are broken by a generator that the caller seeds.

    Under `constraints`, rivals take the place of neighbors, and a move into a full color also
    evicts the lightest vertices that make room.

    The search scribbles on `colors`, and `close` puts everything back. `marks` is scratch space
    that is all zero outside a search, so that starting one does not cost O(n).
    """

    def __init__(
        self, adjacency: Adjacency, recorder: Recorder, colors: Ints, pinned: Ints, marks: Ints
    ) -> None:
        self.adjacency, self.recorder = adjacency, recorder
        self.colors = colors
        self.pinned = pinned
        self.marks = marks
        self.marks.extend_to(MARK * self.colors.size)
        self.met = Ints()
        self.records = Ints()
        self.uncolored = Ints()
        self.palette = Ints()
        self.costs = Ints()  # by color
        self.neighbors = Ints()
        self.careful = True
        self.moves = self.spent = self.work = self.random = 0
        self.chosen_index = self.chosen_color = 0
        self.constraints: Any = None
        self.classes: Any = None

    def constrain(self, constraints: Constraints | None, classes: ColorClasses | None) -> None:
        """`classes` are those of `colors`, if there is a capacity."""
        self.constraints, self.classes = constraints, classes

    def assign(self, v: int, color: int) -> None:
        """Give `v` a trial color, or none with 0."""
        if self._record_of(v) < 0:
            self._meet(v)
            at = self.records.size
            self.records.resize(at + RECORD)
            self.records.data[at + VERTEX] = v
            self.records.data[at + HOME] = self.colors.data[v]
            self.marks.data[MARK * v + 1] = at // RECORD + 1
        self._paint(v, color)
        self.marks.data[MARK * v] = self._weigh(v)

    def uncolor(self, v: int) -> None:
        self.recorder.work += MOVE
        self.assign(v, 0)
        self.uncolored.append(v)

    def run(self, colors: Ints, budget: int, seed: int) -> bool:
        """Try to give each uncolored vertex one of `colors`, which rise, within `budget` moves.

        A move that reads very many neighbors counts as several, so hubs cannot make it endless.
        """
        for index in range(colors.size):
            # A color far above the rest comes from a pin, and `costs` need not stretch to it.
            if colors.data[index] <= colors.size + (
                1024 if self.constraints is None else MAX_LISTED
            ):
                self.palette.append(colors.data[index])
        if self.palette.size == 0:
            return self.uncolored.size == 0
        self.costs.resize(self.palette.data[self.palette.size - 1] + 1)
        self.random = seed % 0x7FFFFFFE + 1
        careful_moves = CAREFUL_MOVES + 4 * self.uncolored.size
        since_breath = 0
        while 0 < self.uncolored.size <= budget - self.spent:
            self.moves += 1
            self.work = 0
            if self.moves == careful_moves:
                self.careful = False
                for index in range(self.met.size):
                    self.marks.data[MARK * self.met.data[index]] = self._weigh(self.met.data[index])
            if self._choose():
                self._move(self.chosen_index, self.chosen_color)
            self.spent += min(1 + self.work // WORK_A_MOVE, budget - self.spent)
            self.recorder.work += MOVE + self.work
            since_breath += MOVE + self.work
            if since_breath > 100_000:
                since_breath = 0
                breathe()
        return self.uncolored.size == 0

    def needed(self, roots: Ints) -> Ints:
        """The recolorings that those of `roots` force, as (vertex, color) by rising vertex.

        A vertex is forced if a forced neighbor took its home color. All others can go home: their
        moves were detours.
        """
        forced = roots.copy()
        if self.classes is not None:  # a home may have no room left, so nobody goes back
            forced.clear()
            for at in range(0, self.records.size, 12):
                forced.append(self.records.data[at + VERTEX])
        for index in range(forced.size):
            self.records.data[self._record_of(forced.data[index]) + NEEDED] = 1
        done = 0 if self.classes is None else forced.size
        while done < forced.size:
            v = forced.data[done]
            done += 1
            self._list_rivals(v)
            self.recorder.work += self.neighbors.size
            for index in range(self.neighbors.size):
                at = self._record_of(self.neighbors.data[index])
                if at < 0 or self.records.data[at + NEEDED]:
                    continue
                if self.records.data[at + HOME] == self.colors.data[v]:
                    self.records.data[at + NEEDED] = 1
                    forced.append(self.neighbors.data[index])
        forced.sort()
        plan = Ints()
        for index in range(forced.size):
            plan.append(forced.data[index])
            plan.append(self.colors.data[forced.data[index]])
        return plan

    def close(self) -> None:
        for index in range(self.met.size):
            v = self.met.data[index]
            if self._record_of(v) >= 0:
                self._paint(v, self.records.data[self._record_of(v) + HOME])
            self.marks.data[MARK * v] = self.marks.data[MARK * v + 1] = 0

    def _choose(self) -> bool:
        """Find the cheapest move, unless all are banned or blocked by pins."""
        best = 2 * BLOCKED
        ties = 0
        last = self.uncolored.size - 1
        for index in range(last, max(-1, last - CANDIDATES), -1):
            v = self.uncolored.data[index]
            self._price(v)
            home = self.records.data[self._record_of(v) + HOME]
            for at in range(self.palette.size):
                color = self.palette.data[at]
                if self.costs.data[color] == BLOCKED:
                    continue
                cost = 2 * self.costs.data[color] - (1 if color == home else 0)
                if cost < best:
                    best, ties = cost, 0
                if cost == best:
                    ties += 1
                    if ties == 1 or self._below(ties) == 0:
                        self.chosen_index, self.chosen_color = index, color
            if best <= 0:
                break
        return ties > 0

    def _price(self, v: int) -> None:
        """Set `costs` to the weight that `v` would evict by taking each color."""
        costs, colors, marks = self.costs.data, self.colors.data, self.marks.data
        for index in range(self.palette.size):
            costs[self.palette.data[index]] = 0
        self._list_rivals(v)
        self.work += self.neighbors.size + self.palette.size
        for index in range(self.neighbors.size):
            w = self.neighbors.data[index]
            color = colors[w]
            if color < self.costs.size:
                weight = marks[2 * w] if marks[2 * w] else self._meet(w)
                costs[color] = min(costs[color] + weight, BLOCKED)
        if self.constraints is not None:
            self._price_constraints(v)
        record = self._record_of(v)
        for ban in range(record + BANS, record + RECORD, 2):
            # A ban does not hold against a color that has become free.
            if self.records.data[ban + 1] >= self.moves and costs[self.records.data[ban]]:
                costs[self.records.data[ban]] = BLOCKED

    def _move(self, index: int, color: int) -> None:
        v = self.uncolored.data[index]
        for later in range(index + 1, self.uncolored.size):
            self.uncolored.data[later - 1] = self.uncolored.data[later]
        self.uncolored.pop()
        self.assign(v, color)
        evicted = self.neighbors
        self._list_rivals(v)
        count = 0
        for at in range(evicted.size):
            if self.colors.data[evicted.data[at]] == color:
                evicted.data[count] = evicted.data[at]
                count += 1
        evicted.resize(count)
        evicted.sort()
        tenure = 2 + 6 * min(self.uncolored.size + count, 100) // 10
        for at in range(count):
            self._evict(evicted.data[at], tenure)
        while self.classes is not None and self.classes.load(color) > self.constraints.capacity:
            self._evict(self._best_to_spill(v), tenure)

    def _evict(self, v: int, tenure: int) -> None:
        color = self.colors.data[v]
        self.uncolor(v)
        record = self._record_of(v)
        self.records.data[record + EVICTIONS] += 1
        ban = record + BANS + 2 * (self.records.data[record + EVICTIONS] % 4)
        self.records.data[ban] = color if color < self.costs.size else 0
        self.records.data[ban + 1] = min(self.moves + tenure + self._below(10), 0x7FFFFFFF)

    def _price_constraints(self, v: int) -> None:
        """Room is priced as if it were taken from vertices like `v`."""
        size, costs = self.constraints.size(v), self.costs.data
        for index in range(self.palette.size):
            color = self.palette.data[index]
            if not self.constraints.allows(v, color):
                costs[color] = BLOCKED
            elif self.classes is not None and costs[color] < BLOCKED:
                over = self.classes.load(color) + size - self.constraints.capacity
                if over > 0:
                    spill = 1 + self._meet(v) * min(over, size) // max(size, 1)
                    costs[color] = min(costs[color] + spill, BLOCKED - 1)
        self.work += 8 * self.palette.size

    def _best_to_spill(self, v: int) -> int:
        """Of the color of `v`, the lightest for the room that it makes. `v` if there is none."""
        members = self.classes.list_members(self.colors.data[v]).copy()
        members.sort()
        over = self.classes.load(self.colors.data[v]) - self.constraints.capacity
        best, best_weight, best_room = v, 1, 0
        self.work += 8 * members.size
        for index in range(members.size):
            w = members.data[index]
            weight, room = self._meet(w), min(self.constraints.size(w), over)
            if w != v and weight < BLOCKED and weight * best_room < best_weight * room:
                best, best_weight, best_room = w, weight, room
        return best

    def _paint(self, v: int, color: int) -> None:
        if self.classes is not None:
            self.classes.move(v, self.constraints.size(v), self.colors.data[v], color)
        self.colors.data[v] = color

    def _list_rivals(self, v: int) -> None:
        if self.constraints is None:
            self.adjacency.list_neighbors(v, self.neighbors)
        else:
            self.neighbors.become(self.constraints.rivals(v))

    def _meet(self, v: int) -> int:
        if self.marks.data[MARK * v] == 0:
            self.met.append(v)
            self.marks.data[MARK * v] = self._weigh(v)
        return self.marks.data[MARK * v]

    def _weigh(self, v: int) -> int:
        if v < self.pinned.size and self.pinned.data[v]:
            return BLOCKED
        record = self._record_of(v)
        evictions = min(self.records.data[record + EVICTIONS], HEAVIEST) if record >= 0 else 0
        if self.constraints is None:
            degree = min(self.adjacency.degree(v) + 1, HEAVIEST)
        else:
            degree = min(self.constraints.rivals(v).size + 1, HEAVIEST)
        if not self.careful:
            return min(8 * degree + evictions, HEAVIEST)
        at_home = record < 0 or self.records.data[record + HOME] == self.colors.data[v]
        return min(degree * (8 + evictions) * (2 if at_home else 1), HEAVIEST)

    def _record_of(self, v: int) -> int:
        """Where the record of `v` starts. Negative if it has none."""
        return RECORD * (self.marks.data[MARK * v + 1] - 1)

    def _below(self, bound: int) -> int:
        """The next random number under `bound`, from Lehmer's generator."""
        self.random = self.random * 48271 % 0x7FFFFFFF
        return self.random * bound >> 31
