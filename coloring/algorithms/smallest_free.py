"""What `general` and `sparse` share: which vertex is recolored, and with which color."""

from __future__ import annotations

from typing import Any

import cython

from coloring.algorithms.base import COMMON_OPTIONS, TIME_OPTIONS, Algorithm
from coloring.algorithms.compaction import Compaction
from coloring.algorithms.search import Search
from coloring.errors import Refusal
from coloring.native.ints import Ints
from coloring.options import MAX_INT
from coloring.recorder import Recorder
from coloring.structures.color_counts import ColorCounts

if not cython.compiled:
    from coloring.algorithms.renumbering import renumbering
    from coloring.native.ints import ints_of

# Steps that `compact` spends on a lower bound, for each move of its budget. A move takes hundreds.
_EFFORT_A_MOVE = cython.declare(cython.const[cython.longlong], 8)


class SmallestFree(Algorithm):
    """Resolves a conflict by giving one end its smallest free color.

    With a budget, a `Search` first tries to avoid a color that is not in use. Pins never move.

    All decisions are made here, so the subclasses agree on every color. They differ in how they
    find a free color without reading all the neighbors: which vertices keep `ColorCounts`, and of
    which neighbors.
    """

    OPTIONS = (*COMMON_OPTIONS, "lower_on_delete", "budget", "max_colors", "capacity", "distance")
    OPTIONS += TIME_OPTIONS

    def __init__(self, recorder: Recorder) -> None:
        Algorithm.__init__(self, recorder)
        self.lower_on_delete, self.budget, self.max_colors = False, 0, MAX_INT
        self.tables: list[ColorCounts] = []
        self.num_tables = self.num_pins = 0  # most graphs have none, and need not look further
        self.table_of = Ints()  # by vertex, as far as needed: 1 + its index in `tables`, or 0
        self.pinned = Ints()  # by vertex, as far as needed
        self.taken = Ints()
        self.search_marks = Ints()

    def remove_vertex(self, v: int) -> None:
        self.colors.data[v] = 0
        self.set_pinned(v, False)

    def take_options(self, options: dict[str, Any]) -> None:
        self.lower_on_delete = options.get("lower_on_delete", False)
        self.budget = options.get("budget", 0)
        self.max_colors = options.get("max_colors", MAX_INT)

    def admit(self, u: int, v: int) -> None:
        # A new end has one neighbor, so two colors are enough for it.
        if self.max_colors == 1:
            raise self._no_room()

    @cython.locals(conflict=cython.bint)
    def insert(self, u: int, v: int) -> None:
        conflict = self.colors.data[u] == self.colors.data[v]
        if conflict and self.is_pinned(u) and self.is_pinned(v):
            raise Refusal("pin_conflict", f"joins two vertices pinned to color {self.color(u)}")
        # The edge comes first, or counts would call the color of the other end free.
        self.link(u, v)
        if conflict:
            self._part(u, v)

    @cython.locals(is_least=cython.bint)
    def _part(self, u: int, v: int) -> None:
        """Give the ends of a new edge different colors, or take the edge back and raise."""
        if self._prefers(u, v, 0):
            u, v = v, u
        free_v = 0x7FFFFFFF if self.is_pinned(v) else self.smallest_free(v)
        is_least = free_v == (2 if self.colors.data[v] == 1 else 1)  # so `u` cannot do better
        free_u = 0x7FFFFFFF if is_least or self.is_pinned(u) else self.smallest_free(u)
        if free_u < free_v:
            u, v, free_v = v, u, free_u
        if self._is_welcome(free_v):
            self.set_color(v, free_v)
            return
        try:
            plan = self._plan_for_edge(u, v, free_v)
        except BaseException:  # a refusal, or Ctrl-C
            self.unlink(u, v)
            raise
        self._carry_out(plan)

    def after_delete(self, u: int, v: int) -> None:
        if self.lower_on_delete:
            self._lower_one(u, v)

    def _lower_one(self, u: int, v: int) -> None:
        gain_u = gain_v = 0
        if u >= 0 and not self.is_pinned(u):
            gain_u = self.colors.data[u] - self.smallest_free(u)
        if not self.is_pinned(v):
            gain_v = self.colors.data[v] - self.smallest_free(v)
        if gain_u > 0 and self._prefers(u, v, gain_u - gain_v):
            self.set_color(u, self.colors.data[u] - gain_u)
        elif gain_v > 0:
            self.set_color(v, self.colors.data[v] - gain_v)

    def admit_pin(self, color: int) -> None:
        if color > self.max_colors:
            raise Refusal("too_many_colors", f"goes past max_colors={self.max_colors}")

    def pin(self, v: int, color: int) -> None:
        previous, was_pinned = self.colors.data[v], self.is_pinned(v)
        if color == previous:
            return
        neighbors, displaced = Ints(), Ints()
        self.adjacency.list_neighbors(v, neighbors)
        self.recorder.work += neighbors.size
        for index in range(neighbors.size):
            if self.colors.data[neighbors.data[index]] == color:
                if self.is_pinned(neighbors.data[index]):
                    raise Refusal("pin_conflict", "clashes with a neighbor pinned to that color")
                displaced.append(neighbors.data[index])
        displaced.sort()
        # The plan is made as if the pin stood already.
        self.set_pinned(v, True)
        self.colors.data[v] = color
        try:
            plan = self._plan_for_pin(v, displaced)
        finally:
            self.colors.data[v] = previous
            self.set_pinned(v, was_pinned)
        self.set_color(v, color)
        self._carry_out(plan)

    def is_pinned(self, v: int) -> bool:
        return self.num_pins > 0 and v < self.pinned.size and self.pinned.data[v] != 0

    def set_pinned(self, v: int, pinned: bool) -> None:
        if pinned != self.is_pinned(v):
            self.pinned.extend_to(v + 1)
            self.pinned.data[v] = pinned
            self.num_pins += 1 if pinned else -1

    def compact(self, budget: int) -> bool:
        marks = self.search_marks
        compaction = Compaction(self.adjacency, self.recorder, self.colors, self.pinned, marks)
        plan = compaction.plan(
            budget, self.fewest_colors(_EFFORT_A_MOVE * budget), self.constraints
        )
        self._carry_out(plan)
        return plan.size > 0

    def fewest_colors(self, effort: int) -> int:
        """A lower bound."""
        clique = self.lower_bound(effort)
        return max(clique.size, 2 if self.adjacency.num_arcs else 1)

    def renumber(self) -> bool:
        in_use = Ints()
        self.recorder.list_colors(in_use)
        self.recorder.work += 16 * self.recorder.num_vertices
        plan = renumbering(self.colors, in_use, self.pinned, self.constraints)
        self._carry_out(plan)
        return plan.size > 0

    def _moves(self) -> int:
        return min(self.budget, self.max_budget)

    def _is_welcome(self, color: int) -> bool:
        """Whether to take this free color with no search."""
        if color > self.max_colors:
            return False
        return self._moves() == 0 or self.recorder.class_size(color) > 0

    def _plan_for_edge(self, u: int, v: int, free: int) -> Ints:
        """Recolorings, as (vertex, color), that part the ends. `free` is the last resort of `v`."""
        if self._moves() and self.recorder.num_colors > 1:
            search = self._search()
            shared = self.colors.data[v]
            try:
                search.uncolor(v)
                if self._run(search, self._moves(), v):
                    return search.needed(ints_of([u if self.colors.data[v] == shared else v]))
            finally:
                search.close()
        if free > self.max_colors:
            raise self._no_room()
        return ints_of([v, free])

    def _plan_for_pin(self, v: int, displaced: Ints) -> Ints:
        """Recolorings, as (vertex, color), that move these neighbors off the color of `v`."""
        plan = Ints()
        welcome = allowed = True
        for index in range(displaced.size):
            # They share a color, so none is another's neighbor, and their choices cannot clash.
            free = self._free_by_scan(displaced.data[index])
            self.recorder.work += self.adjacency.degree(displaced.data[index])
            plan.append(displaced.data[index])
            plan.append(free)
            welcome = welcome and self._is_welcome(free)
            allowed = allowed and free <= self.max_colors
        if not welcome and self._moves():
            search = self._search()
            try:
                for index in range(displaced.size):
                    search.uncolor(displaced.data[index])
                if self._run(search, min(self._moves() + displaced.size, MAX_INT), v):
                    return search.needed(displaced)
            finally:
                search.close()
        if not allowed:
            raise self._no_room()
        return plan

    def _search(self) -> Search:
        return Search(self.adjacency, self.recorder, self.colors, self.pinned, self.search_marks)

    def _run(self, search: Search, moves: int, v: int) -> bool:
        in_use = Ints()
        self.recorder.list_colors(in_use)
        self.recorder.is_searching = True
        try:
            return search.run(in_use, moves, 1_000_003 * self.adjacency.num_arcs + v)
        finally:
            self.recorder.is_searching = False

    def _carry_out(self, plan: Ints) -> None:
        for at in range(0, plan.size, 2):
            self.set_color(plan.data[at], plan.data[at + 1])

    def _no_room(self) -> Refusal:
        return Refusal(
            "too_many_colors",
            f"does not fit: no coloring within max_colors={self.max_colors} was found"
            f" with budget={self._moves()}",
        )

    def _prefers(self, u: int, v: int, lead: int) -> bool:
        """Whether to recolor `u`, which is better by `lead`. Ties go to the lower degree, or v."""
        return lead > 0 or (lead == 0 and self.adjacency.degree(u) < self.adjacency.degree(v))

    def smallest_free(self, v: int) -> int:
        """The smallest color that no neighbor of `v` has."""
        if not self.has_counts(v):
            return self._free_by_scan(v)
        counts = self.counts_of(v)
        color = self.free_by_counts(counts)
        while color > counts.limit:
            self.recount(counts, 2 * color)
            color = self.free_by_counts(counts)
        return color

    def free_by_counts(self, counts: ColorCounts) -> int:
        """The owner's smallest free color if `counts` covers it, and else any color above."""
        raise NotImplementedError

    def recount(self, counts: ColorCounts, colors: int) -> None:
        """Count afresh, covering so many colors."""
        raise NotImplementedError

    def _free_by_scan(self, v: int) -> int:
        pool, colors = self.adjacency.pool.data, self.colors.data
        start, stop = self.adjacency.start(v), self.adjacency.stop(v)
        # Nearly always a color under 30 is free, and those fit in the bits of an int. The loop
        # has no branch, since the processor cannot guess which slots are empty.
        low = 1
        for place in range(start, stop):
            w = pool[place]
            low |= (1 if w >= 0 else 0) << min(colors[max(w, 0)], 30)
        color = 1
        while low >> color & 1:
            color += 1
        if color < 30:
            return color
        color = 30
        self.taken.clear()
        self.taken.resize(self.adjacency.degree(v) + 2)
        for place in range(start, stop):
            if pool[place] >= 0 and colors[pool[place]] < self.taken.size:
                self.taken.data[colors[pool[place]]] = 1
        while self.taken.data[color]:
            color += 1
        return color

    def has_counts(self, v: int) -> bool:
        return self.num_tables > 0 and v < self.table_of.size and self.table_of.data[v] != 0

    def counts_of(self, v: int) -> ColorCounts:
        return self.tables[self.table_of.data[v] - 1]

    def start_counts(self, v: int) -> None:
        """O(degree). The counts cover twice the colors that the neighbors can take up now."""
        counts = ColorCounts(v, 0)
        self.recount(counts, 2 * self.adjacency.degree(v))
        self.table_of.extend_to(v + 1)
        self.tables.append(counts)
        self.table_of.data[v] = self.num_tables = len(self.tables)

    def drop_counts(self, v: int) -> None:
        """O(1). The last of `tables` takes the place."""
        last = self.tables.pop()
        self.num_tables -= 1
        if last.owner != v:
            self.tables[self.table_of.data[v] - 1] = last
            self.table_of.data[last.owner] = self.table_of.data[v]
        self.table_of.data[v] = 0

    def check(self) -> None:
        Algorithm.check(self)
        assert not any(self.search_marks.to_list())
        places = self.table_of.to_list()
        assert len(places) - places.count(0) == len(self.tables) == self.num_tables
        assert sum(self.pinned.to_list()) == self.num_pins
        for index, counts in enumerate(self.tables):
            assert places[counts.owner] == index + 1
