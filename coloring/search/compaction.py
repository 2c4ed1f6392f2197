"""`compact`: reduces the number of colors by emptying whole color classes."""

from __future__ import annotations

from collections import Counter

import cython
from cython import cast

from coloring.kinds import MAX_INT
from coloring.native.ints import Ints
from coloring.native.machine import yield_control
from coloring.rules.clashes import Clashes
from coloring.rules.rulebook import Rulebook
from coloring.search.clique import fewest_colors
from coloring.search.fitting import Fitting
from coloring.search.naming import match_classes_to_colors
from coloring.search.tabu import TabuSearch
from coloring.search.trial import Trial
from coloring.store import Store

if not cython.compiled:
    from coloring.search.improvement import COMPACT_COST_WEIGHT, lower_cost
    from coloring.search.lowering import lower_highest

# The steps of work for each vertex of the graph.
VERTEX = cython.declare(cython.const[cython.longlong], 64)
# Steps that are spent on a lower bound, for each move of the budget. A move takes hundreds.
_EFFORT_A_MOVE = 8
# A search that starts from the class itself gets `_NEARBY_MOVES` moves, plus `_MOVES_A_MEMBER` for
# each member of the class.
_NEARBY_MOVES = cython.declare(cython.const[cython.longlong], 256)
_MOVES_A_MEMBER = cython.declare(cython.const[cython.longlong], 16)
# In a sparse graph, that search does as well as a search of the core, so it also gets the budget
# divided by this number.
_SPARSE_PART = cython.declare(cython.const[cython.longlong], 8)


@cython.locals(store=Store, budget=cython.int)
def compact(store: Store, budget: int) -> bool:
    """Try to use fewer or lower colors within `budget` moves. Returns whether any vertex moved.

    Under `fewest-clashes`, the cost is lowered first, and colors are saved only if no clash is
    left.
    """
    if store.algorithm.is_proper:
        return _save_colors(store, budget)
    is_changed = lower_cost(store, budget, COMPACT_COST_WEIGHT)
    if cast(Clashes, store.rule(Clashes)).num_clashes:
        return is_changed
    store.rules.edges.is_rivalry = True
    try:
        return _save_colors(store, budget // 2 if is_changed else budget) or is_changed
    finally:
        store.rules.edges.is_rivalry = False


def _save_colors(store: Store, budget: int) -> bool:
    if store.rulebook().has_partners():
        return lower_highest(store, budget)
    compaction = Compaction(store.rules, fewest_colors(store, _EFFORT_A_MOVE * budget))
    try:
        plan = compaction.plan(budget)
    finally:
        compaction.trial.close()
    return store.apply_plan(plan)


class Compaction:
    """Repeatedly empties the smallest color class, in a trial, down to `fewest` colors.

    Apart from its moves, it takes O(n log colors), plus the time of one move for each color that it
    tries to empty.
    """

    def __init__(self, rules: Rulebook, fewest: int) -> None:
        self.rules, self.fewest = rules, fewest
        self.colors = self.rules.colors  # 0 for an unused vertex number
        # A class is indexed by its *rank*: the index of its color in the sorted `palette`.
        self.palette = Ints()
        self.rules.recorder.list_colors(self.palette)
        self.sizes, self.must_stay = Ints(self.palette.size), Ints(self.palette.size)
        # Each class has a linked list of all the vertices that were ever in it. A link is a vertex
        # and the index of the next link.
        self.first_link, self.links = Ints(self.palette.size), Ints(2)
        for v in range(self.colors.size):
            if self.colors.data[v]:
                self._enter(v)
                self.rules.recorder.work += VERTEX
                self.must_stay.data[self.palette.bisect(self.colors.data[v])] |= (
                    self.rules.is_fixed(v)
                )
        self.trial, self.fitting = Trial(rules, Ints()), Fitting(rules)
        # `tries_nearby` is true until a search near the class has failed.
        self.budget, self.tries_nearby = 0, True

    def plan(self, budget: int) -> Ints:
        """The recolorings, as (vertex, color) sorted by vertex. Empty unless a color is saved."""
        self.budget = budget
        while self._retire_smallest():
            pass
        sizes = {
            c: n for c, n in zip(self.palette.to_list(), self.sizes.to_list(), strict=True) if n
        }
        if len(sizes) == self.palette.size:
            return Ints()
        # Leave out the recolorings that one round needed but a later round made unnecessary.
        kept, roots = self._recolor_classes(sizes), Ints()
        for index in range(self.trial.touched.size):
            if self.trial.original_colors.data[index] not in kept:
                roots.append(self.trial.touched.data[index])
        return self.trial.forced_moves(roots)

    def _retire_smallest(self) -> bool:
        """Try to empty the smallest class that may go. Returns whether to try another."""
        smallest, sizes, others = -1, self.sizes.data, Ints()
        for rank in range(self.palette.size):
            may_go = sizes[rank] > 0 and not self.must_stay.data[rank]
            if may_go and (smallest < 0 or sizes[rank] <= sizes[smallest]):
                smallest = rank
        others.set_size(self.palette.size)
        count = 0
        for rank in range(self.palette.size):
            others.data[count] = self.palette.data[rank]
            count += 1 if sizes[rank] and rank != smallest else 0
        others.set_size(count)
        if smallest < 0 or count < self.fewest or sizes[smallest] > self.budget:
            return False
        yield_control()
        members = self._members(smallest)
        if not self._can_leave(members, others):
            self.must_stay.data[smallest], self.budget = 1, self.budget - 1
            return True
        seed = self.rules.adjacency.num_arcs + self.palette.data[smallest]
        if (plan := self._move_out(members, others, seed)) is None:
            return False
        for at in range(0, plan.size, 2):
            v = plan.data[at]
            self.sizes.data[self.palette.bisect(self.colors.data[v])] -= 1
            self.trial.paint(v, plan.data[at + 1])
            self._enter(v)
        return True

    def _can_leave(self, members: Ints, palette: Ints) -> bool:
        """Whether every member that has a list is allowed at least one color of `palette`."""
        for index in range(members.size):
            listed = self.rules.allowed_colors(members.data[index])
            if listed is not None and max([palette.rank(color) for color in listed.to_list()]) < 0:
                return False
        return True

    def _move_out(self, members: Ints, palette: Ints, seed: int) -> Ints | None:
        """A plan that moves the members into `palette`, or None.

        A search near the class comes first, since it moves few vertices. A search of the whole core
        succeeds more often.
        """
        if self.tries_nearby:
            moves = _NEARBY_MOVES + _MOVES_A_MEMBER * members.size
            if self.rules.adjacency.num_arcs < 2 * palette.size * self.rules.recorder.num_vertices:
                moves += self.budget // _SPARSE_PART
            if (plan := self._search_nearby(members, palette, moves, seed)) is not None:
                return plan
        plan = self.fitting.run(members, palette, self.budget, seed)
        self.budget -= min(self.fitting.spent, self.budget)
        self.tries_nearby = False
        return plan if self.fitting.spent else self._search_nearby(members, palette, MAX_INT, seed)

    def _search_nearby(self, members: Ints, palette: Ints, moves: int, seed: int) -> Ints | None:
        search = TabuSearch(self.rules)
        try:
            return search.place(members, palette, min(moves, self.budget), seed)
        finally:
            self.budget -= search.spent

    def _enter(self, v: int) -> None:
        rank = self.palette.bisect(self.colors.data[v])
        self.sizes.data[rank] += 1
        self.links.append(v)
        self.links.append(self.first_link.data[rank])
        self.first_link.data[rank] = self.links.size - 2

    def _members(self, rank: int) -> Ints:
        """The current members of a class, in ascending order."""
        listed, members, link = Ints(), Ints(), self.first_link.data[rank]
        while link:
            listed.append(self.links.data[link])
            link = self.links.data[link + 1]
        listed.sort()
        for index in range(listed.size):
            v = listed.data[index]
            is_repeat = index > 0 and v == listed.data[index - 1]
            if self.colors.data[v] == self.palette.data[rank] and not is_repeat:
                members.append(v)
        return members

    def _recolor_classes(self, sizes: dict[int, int]) -> set[int]:
        """Give each class the color that most of its members had originally.

        After a long search, a class may have few of its color's original members. Returns the
        colors that are still in use.
        """
        overlaps = Counter({(color, color): size for color, size in sizes.items()})
        for index in range(self.trial.touched.size):
            color = self.colors.data[self.trial.touched.data[index]]
            if color != self.trial.original_colors.data[index]:
                overlaps[color, color] -= 1
                overlaps[color, self.trial.original_colors.data[index]] += 1
                yield_control()
        fixed = set()
        for v in range(self.colors.size):
            if self.rules.allowed_colors(v) is not None:
                fixed.add(self.colors.data[v])
        new_colors = match_classes_to_colors(overlaps, sizes, fixed)
        for v in range(self.colors.size if list(new_colors) != list(new_colors.values()) else 0):
            if self.colors.data[v]:
                self.trial.paint(v, new_colors[self.colors.data[v]])
        return set(new_colors.values())
