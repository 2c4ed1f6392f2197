"""Lowers the highest color, for graphs in which gaps and orders make color numbers matter."""

from __future__ import annotations

import cython

from coloring.kinds import MAX_LISTED
from coloring.native.ints import Ints
from coloring.rules.rulebook import Rulebook
from coloring.search.kernel import Kernel
from coloring.search.region import Region
from coloring.search.tabu import TabuSearch
from coloring.search.trial import Rng, Trial
from coloring.store import Store

if not cython.compiled:
    from coloring.native.ints import ints_of
    from coloring.search.region import MOST_MEMBERS

# How many steps of work count as one move: while gathering a region, and while searching it.
_GATHERING = cython.declare(cython.const[cython.longlong], 1024)
_SEARCHING = cython.declare(cython.const[cython.longlong], 16384)
# A search near the vertices that are too high gets `_NEARBY_MOVES` moves, plus `_MOVES_A_ROOT` for
# each such vertex.
_NEARBY_MOVES = cython.declare(cython.const[cython.longlong], 256)
_MOVES_A_ROOT = cython.declare(cython.const[cython.longlong], 16)
# The moves between checks of the budget.
_TURN = cython.declare(cython.const[cython.longlong], 4096)


def lower_highest(store: Store, budget: int) -> bool:
    """Try to lower the highest color within `budget` moves, and return whether it fell."""
    lowering = Lowering(store.rules, budget)
    trial, highest = Trial(store.rules, Ints()), store.recorder.highest_color()
    try:
        top = lowering.descend(trial, highest)
        plan = trial.forced_moves(_above(trial, top))
    finally:
        trial.close()
    return store.apply_plan(plan)


def _above(trial: Trial, top: int) -> Ints:
    """The vertices whose original colors are above `top`."""
    found = Ints()
    for index in range(trial.touched.size):
        if trial.original_colors.data[index] > top:
            found.append(trial.touched.data[index])
    return found


class Lowering:
    """Searches for colorings with a lower highest color. `budget` is the number of moves left."""

    def __init__(self, rules: Rulebook, budget: int) -> None:
        self.rules, self.budget = rules, budget

    def descend(self, trial: Trial, highest: int) -> int:
        """Paint ever lower colorings on the trial, and return the highest color of the last.

        The step down doubles while a quick search succeeds, and halves when it fails. A step of one
        color may use all of the remaining budget.
        """
        step = 1
        while highest > 1 and self.budget > 0:
            top = min(max(highest - step, 1), MAX_LISTED)
            seed, roots = self.rules.size() + top, self._too_high(top)
            plan = None if roots is None else self._move_down(roots, top, seed, step == 1)
            if plan is None and step == 1:
                break
            if plan is None:
                step //= 2
                continue
            step = min(2 * step, MAX_LISTED)
            for at in range(0, plan.size, 2):
                trial.paint(plan.data[at], plan.data[at + 1])
            highest = max(self.rules.colors.to_list())
        return highest

    def _too_high(self, top: int) -> Ints | None:
        """The vertices with colors above `top`, or None if a pin or a list keeps one there."""
        roots, vertices = Ints(), cython.cast(cython.longlong, self.rules.recorder.num_vertices)
        self.rules.recorder.work += 16 * vertices
        self.budget -= 1 + vertices // _GATHERING
        for v in range(self.rules.colors.size):
            if self.rules.colors.data[v] > top:
                listed = self.rules.allowed_colors(v)
                if listed is not None and listed.data[0] > top:
                    return None
                roots.append(v)
        return roots

    def _move_down(self, roots: Ints, top: int, seed: int, is_thorough: bool) -> Ints | None:
        """A plan that moves the roots down to `top` or below, or None.

        A search near the roots comes first, since it moves few vertices. If `is_thorough`, a search
        of their whole region follows, which succeeds more often.
        """
        moves = _MOVES_A_ROOT * roots.size + (_NEARBY_MOVES if is_thorough else 0)
        plan = self._search_partially(roots, top, seed, moves)
        return self.fit(roots, top, seed) if plan is None and is_thorough else plan

    def _search_partially(self, roots: Ints, top: int, seed: int, moves: int) -> Ints | None:
        search, palette = TabuSearch(self.rules), ints_of(range(1, top + 1))
        try:
            return search.place(roots, palette, max(min(moves, self.budget), 0), seed)
        finally:
            self.budget -= search.spent

    def fit(self, roots: Ints, top: int, seed: int) -> Ints | None:
        """A plan of (vertex, color) that gives the roots valid colors up to `top`, or None."""
        rules, work = self.rules, self.rules.recorder.work
        region = Region(rules, top, False)
        if not rules.binds_all():
            region.gather(roots, roots.size, MOST_MEMBERS, _GATHERING * self.budget // 2)
        self.budget -= (rules.recorder.work - work) // _GATHERING
        if not set(roots.to_list()) <= set(region.members.to_list()):
            return self._search_partially(roots, top, seed, self.budget)
        if not region.list_forbidden() or (colors := self._search(region, Rng(seed))) is None:
            return None
        trial = Trial(rules, rules.places)
        try:
            for number in range(region.size):
                trial.paint(region.members.data[number], colors.data[number] + 1)
            return trial.forced_moves(roots)
        finally:
            trial.close()

    def _search(self, region: Region, rng: Rng) -> Ints | None:
        kernel, colors, width = (
            Kernel(region, rng, True),
            region.present_colors(),
            region.num_colors,
        )
        for v in range(region.size):
            while colors.data[v] >= width or region.bans.data[v * width + colors.data[v]]:
                colors.data[v] = rng.below(width)
        kernel.start_from(colors)
        while kernel.clashes and self.budget > 0:
            before = kernel.moves
            kernel.run(min(_TURN, self.budget))
            self.budget -= kernel.moves - before + kernel.work // _SEARCHING
            self.rules.recorder.work += kernel.work
            kernel.work = 0
        return None if kernel.clashes else kernel.colors
