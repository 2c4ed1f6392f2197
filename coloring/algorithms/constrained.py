"""What `general` and `sparse` turn into at a graph's first group, list, size or capacity."""

from __future__ import annotations

import cython

from coloring.algorithms.constraints import Constraints
from coloring.algorithms.smallest_free import SmallestFree
from coloring.errors import Refusal
from coloring.native.ints import Ints
from coloring.recorder import Recorder

if not cython.compiled:
    from coloring.algorithms.constraints import NO_COLOR
    from coloring.algorithms.search import MAX_LISTED
    from coloring.native.ints import ints_of

# So many moves are tried for a vertex that has no color left at all, whatever the budget.
LAST_RESORT = cython.declare(cython.const[cython.int], 32)
SMALL_GROUP = cython.declare(cython.const[cython.int], 32)


class Constrained(SmallestFree):
    """Every update takes the same steps, so that the constraints work together:

    1. Put its constraint in place, and *lift* the vertices that break it: they lose their colors.
    2. Plan to give each the smallest color that fits. If that opens a color, or none fits, search.
    3. Put the lifted back and carry the plan out, or take the constraint away and refuse.

    A vertex reads its neighbors and its groups, so an update takes O(degree + groups).
    """

    def __init__(self, recorder: Recorder) -> None:
        SmallestFree.__init__(self, recorder)
        self.constraints = Constraints(self.adjacency, self.recorder, self.colors)
        self.distance = 1
        self.lifted, self.homes = Ints(), Ints()  # the second has (vertex, color) to put back

    def take_over(self, plain: SmallestFree) -> None:
        """Share its graph. It stays good for as long as all that we are asked is refused."""
        self.adjacency, self.colors, self.pinned = plain.adjacency, plain.colors, plain.pinned
        self.num_pins, self.max_budget = plain.num_pins, plain.max_budget
        self.lower_on_delete, self.budget = plain.lower_on_delete, plain.budget
        self.max_colors, self.search_marks = plain.max_colors, plain.search_marks
        self.constraints = Constraints(self.adjacency, self.recorder, self.colors)
        if self.adjacency.list_bits == 1:
            self.shrink_thresholds()

    # These decide nothing.

    def add_vertex(self, v: int) -> None:
        SmallestFree.add_vertex(self, v)
        self.constraints.note_color(v, 0, 1)
        if self.distance == 2:
            self.constraints.groups.add(2 * v + 1, v)

    def remove_vertex(self, v: int) -> None:
        """It has left the users' groups."""
        if self.distance == 2:
            self.constraints.groups.remove(2 * v + 1, v)
        self.constraints.set_size(v, 1)
        self.constraints.lists.pop(v, None)
        self.constraints.note_color(v, self.colors.data[v], 0)
        SmallestFree.remove_vertex(self, v)

    def link(self, u: int, v: int) -> None:
        self.adjacency.link(u, v)
        if self.distance == 2:
            self.constraints.groups.add(2 * u + 1, v)
            self.constraints.groups.add(2 * v + 1, u)

    def unlink(self, u: int, v: int) -> None:
        self.adjacency.unlink(u, v)
        if self.distance == 2:
            self.constraints.groups.remove(2 * u + 1, v)
            self.constraints.groups.remove(2 * v + 1, u)

    def set_color(self, v: int, color: int) -> None:
        if color != self.colors.data[v]:
            self.recorder.recolored(v, self.colors.data[v], color)
            self._paint(v, color)

    def set_distance(self, distance: int) -> None:
        if distance == self.distance:
            return
        self.distance, members = distance, Ints()
        for v in range(self.colors.size):
            if not self.colors.data[v]:
                continue
            self.adjacency.list_neighbors(v, members)
            members.append(v)
            self.recorder.work += 32 * members.size
            for index in range(members.size):
                if distance == 2:
                    self.constraints.groups.add(2 * v + 1, members.data[index])
                else:
                    self.constraints.groups.remove(2 * v + 1, members.data[index])

    def find_fault(self) -> str:
        """How the colors break the capacity or the distance, if they do."""
        groups = Ints()
        for v in range(self.colors.size):
            color = self.colors.data[v]
            if color and self.constraints.is_overfull(color):
                return f"color {color} holds {self.constraints.classes.load(color):,}"
            self.constraints.groups.list_of(v, groups)
            self.recorder.work += 32 * groups.size
            for index in range(groups.size):
                if self.constraints.groups.holders(groups.data[index], color) > 1:
                    return f"two vertices of color {color} have a common neighbor"
        return ""

    # These may refuse.

    def admit(self, u: int, v: int) -> None:
        pass

    def settle(self, v: int) -> None:
        self._repair(ints_of([v]) if self.constraints.is_overfull(self.colors.data[v]) else Ints())

    def insert(self, u: int, v: int) -> None:
        self.link(u, v)
        try:
            if self.colors.data[u] == self.colors.data[v]:
                self._lift_fault(self._end_to_move(u, v))
            if self.adjacency.degree(u) < self.adjacency.degree(v):
                u, v = v, u  # a new end is the one that may have no room
            self._lift_if_faulty(v, u)
            self._lift_if_faulty(u, v)
            self._repair(Ints())
        except BaseException:
            self._put_back()
            self.unlink(u, v)
            raise

    def join(self, v: int, groups: Ints) -> None:
        """`v` is in none of them yet."""
        color = self.colors.data[v]
        is_faulty = self.constraints.is_overfull(color)
        for index in range(groups.size):
            is_faulty = is_faulty or self.constraints.groups.holders(groups.data[index], color) > 0
            self.constraints.groups.add(groups.data[index], v)
        try:
            self._repair(ints_of([self._member_to_move(v, groups)]) if is_faulty else Ints())
        except BaseException:
            for index in range(groups.size):
                self.constraints.groups.remove(groups.data[index], v)
            raise

    def allow(self, v: int, allowed: Ints) -> None:
        lists = self.constraints.lists
        before, lists[v] = lists.get(v), allowed
        try:
            self._repair_after_list(v)
        except BaseException:
            lists[v] = before
            if before is None:
                del lists[v]
            raise

    def _repair_after_list(self, v: int) -> None:
        color = self.colors.data[v]
        is_faulty = self.constraints.is_overfull(color) or not self.constraints.allows(v, color)
        self._repair(ints_of([v]) if is_faulty else Ints())

    def resize(self, v: int, size: int) -> None:
        if 0 < self.constraints.capacity < size:
            raise Refusal("limit", f"goes past capacity={self.constraints.capacity}")
        before = self.constraints.size(v)
        self.constraints.set_size(v, size)
        try:
            self.settle(v)
        except BaseException:
            self.constraints.set_size(v, before)
            raise

    def pin(self, v: int, color: int) -> None:
        was_pinned = self.is_pinned(v)
        self.set_pinned(v, True)
        self._lift(v)
        self.lifted.pop()
        self._paint(v, color)
        try:
            self._repair(ints_of([v]))
        finally:
            self.set_pinned(v, was_pinned)

    def compact(self, budget: int) -> bool:
        try:
            return SmallestFree.compact(self, budget)
        finally:
            self.constraints.forget_rivals()

    def fewest_colors(self, effort: int) -> int:
        fewest, total = SmallestFree.fewest_colors(self, effort), 0
        for v in range(self.colors.size if self.constraints.capacity else 0):
            total += self.constraints.size(v) if self.colors.data[v] else 0
        return max(
            fewest, (total + self.constraints.capacity - 1) // max(self.constraints.capacity, 1)
        )

    def smallest_free(self, v: int) -> int:
        color = self.colors.data[v]
        self._paint(v, 0)
        free = self.constraints.smallest_fit(v)
        self._paint(v, color)
        return free

    def _end_to_move(self, u: int, v: int) -> int:
        free_u = NO_COLOR if self.is_pinned(u) else self.smallest_free(u)
        free_v = NO_COLOR if self.is_pinned(v) else self.smallest_free(v)
        if free_u == free_v and self.is_pinned(u) != self.is_pinned(v):
            return v if self.is_pinned(u) else u
        return u if self._prefers(u, v, free_v - free_u) else v

    def _member_to_move(self, v: int, groups: Ints) -> int:
        """A clash in one small group is settled like that of an edge."""
        members, color = Ints(), self.colors.data[v]
        is_small = groups.size == 1 and self.constraints.groups.size(groups.data[0]) <= SMALL_GROUP
        if is_small and not self.constraints.is_overfull(color):
            self.constraints.groups.members.list_neighbors(groups.data[0], members)
        for index in range(members.size):
            if members.data[index] != v and self.colors.data[members.data[index]] == color:
                return self._end_to_move(members.data[index], v)
        return v

    def _lift_if_faulty(self, v: int, neighbor: int) -> None:
        color = self.colors.data[v]
        if color == 0:
            return
        is_twin = (
            self.distance == 2 and self.constraints.groups.holders(2 * neighbor + 1, color) > 1
        )
        if is_twin or self.constraints.is_overfull(color):
            self._lift_fault(v)

    def _lift_fault(self, v: int) -> None:
        """Lift `v`, or if it is pinned, all that stand in its way."""
        if not self.is_pinned(v):
            self._lift(v)
            return
        color = self.colors.data[v]
        if not self.constraints.allows(v, color):
            raise Refusal(
                "pin_conflict", f"leaves a pin on color {color}, which is not in its list"
            )
        rivals = self.constraints.rivals(v)
        for index in range(rivals.size):
            if self.colors.data[rivals.data[index]] == color:
                if self.is_pinned(rivals.data[index]):
                    raise Refusal("pin_conflict", f"makes two pins on color {color} clash")
                self._lift(rivals.data[index])
        if self.constraints.is_overfull(color):
            members = self.constraints.classes.list_members(color).to_list()
            self.recorder.work += 64 * len(members)
            for _, w in sorted([(self.constraints.size(w), w) for w in members], reverse=True):
                if self.constraints.is_overfull(color) and not self.is_pinned(w):
                    self._lift(w)
        if self.constraints.is_overfull(color):
            raise Refusal("pin_conflict", f"leaves more pinned to color {color} than its capacity")

    def _lift(self, v: int) -> None:
        self.homes.append(v)
        self.homes.append(self.colors.data[v])
        self.lifted.append(v)
        self._paint(v, 0)

    def _paint(self, v: int, color: int) -> None:
        self.constraints.note_color(v, self.colors.data[v], color)
        self.colors.data[v] = color

    def _put_back(self) -> None:
        for at in range(0, self.homes.size, 2):
            self._paint(self.homes.data[at], self.homes.data[at + 1])
        self.homes.clear()
        self.lifted.clear()
        self.constraints.forget_rivals()

    def _repair(self, faulty: Ints) -> None:
        """Steps 2 and 3, with these to be lifted first."""
        if faulty.size == 0 and self.homes.size == 0:
            return
        plan = Ints()
        try:
            for index in range(faulty.size):
                self._lift_fault(faulty.data[index])
            for at in range(0, self.homes.size, 2):
                if self.colors.data[self.homes.data[at]]:  # the new color of a pin
                    plan.append(self.homes.data[at])
                    plan.append(self.colors.data[self.homes.data[at]])
            moves = self._plan()
        finally:
            self._put_back()
        self._carry_out(plan)
        self._carry_out(moves)

    def _plan(self) -> Ints:
        """Recolorings, as (vertex, color), that give all the lifted a color."""
        greedy, highest, is_welcome, is_hopeless = Ints(), 0, True, False
        for index in range(self.lifted.size):
            v = self.lifted.data[index]
            color = self.constraints.smallest_fit(v)
            greedy.append(v)
            greedy.append(color)
            self._paint(v, 0 if color == NO_COLOR else color)
            highest, is_welcome = max(highest, color), is_welcome and self._is_welcome(color)
        for index in range(self.lifted.size):
            v = self.lifted.data[index]
            self._paint(v, 0)
            if not is_welcome and self.constraints.largest_group(v) > self.recorder.num_colors:
                is_hopeless = True
        palette = Ints()
        if not is_welcome and not is_hopeless and self._moves():
            self.recorder.list_colors(palette)
            if (plan := self._searched(palette, self._moves())) is not None:
                return plan
        if highest <= self.max_colors:
            return greedy
        if (plan := self._searched(self._all_colors(), max(self._moves(), LAST_RESORT))) is None:
            raise self._no_room()
        return plan

    @cython.locals(allowed=Ints)
    def _all_colors(self) -> Ints:
        """Those in use, those in the lists of the lifted and their rivals, and a new one each."""
        in_use = Ints()
        self.recorder.list_colors(in_use)
        colors = {*in_use.to_list(), *range(1, in_use.size + 2 * self.lifted.size + 1)}
        for v in self.lifted.to_list():
            for w in (v, *self.constraints.rivals(v).to_list()):
                if (allowed := self.constraints.lists.get(w)) is not None:
                    colors.update(allowed.to_list())
                    self.recorder.work += 16 * allowed.size
        most = min(self.max_colors, MAX_LISTED + len(colors))
        return ints_of(sorted([color for color in colors if color <= most]))

    def _searched(self, palette: Ints, moves: int) -> Ints | None:
        search = self._search()
        search.constrain(self.constraints, self.constraints.classes)
        self.recorder.is_searching = True
        try:
            for index in range(self.lifted.size):
                search.uncolor(self.lifted.data[index])
            moves = min(moves + self.lifted.size, 0x7FFFFFFE)
            seed = 1_000_003 * self.constraints.groups.members.num_arcs + self.adjacency.num_arcs
            is_done = search.run(palette, moves, seed + self.lifted.data[0])
            return search.needed(self.lifted) if is_done else None
        finally:
            self.recorder.is_searching = False
            search.close()

    def _no_room(self) -> Refusal:
        limits = ["its lists"] if self.constraints.lists else []
        limits += [f"max_colors={self.max_colors}"] if self.max_colors < 0x7FFFFFFE else []
        within, tried = " and ".join(limits), f"budget={self._moves()}"
        return Refusal(
            "too_many_colors", f"does not fit: no coloring within {within} was found with {tried}"
        )

    def shrink_thresholds(self) -> None:
        SmallestFree.shrink_thresholds(self)
        self.constraints.groups.large = 2

    def check(self) -> None:
        SmallestFree.check(self)
        self.constraints.check()
        assert self.lifted.size == self.homes.size == 0
