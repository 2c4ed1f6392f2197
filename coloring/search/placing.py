"""Finds colors for the vertices that a repair could not simply move, or refuses the update."""

from __future__ import annotations

import cython

from coloring.kinds import MAX_INT, MAX_LISTED
from coloring.native.ints import Ints
from coloring.search.fitting import Fitting
from coloring.search.lowering import Lowering
from coloring.search.shortest import ShortestRepair
from coloring.search.tabu import TabuSearch
from coloring.store import Store

if not cython.compiled:
    from coloring.native.ints import ints_of
    from coloring.reasons import contradiction, no_coloring
    from coloring.search.choices import cheapest_fit
    from coloring.search.clique import clique_around, fewest_by_rules
    from coloring.search.precedence import find_contradiction, push_along
    from coloring.search.shortest import ANY_PRICE

# If the graph has no `budget`, a search makes this many moves, plus two for each vertex, before the
# update is refused.
_DEFAULT_MOVES = cython.declare(cython.const[cython.longlong], 20_000)
# Repairs that save a color are far more common than repairs that must fit `max_colors`, so the
# effort that goes into shortening them is divided by this number.
_COLOR_SAVING_DIVISOR = cython.declare(cython.const[cython.int], 16)
_GAPS_ABOVE = 4  # a search may go this many of the widest gap above the highest color
_RESTARTS = cython.declare(cython.const[cython.int], 64)
# The steps of work that the exact search gets for each move of the budget, and its upper limit.
_EXACT_WORK = cython.declare(cython.const[cython.longlong], 1024)
_MOST_EXACT_WORK = cython.declare(cython.const[cython.longlong], 2**24)
# The steps of work that the exact search gets to improve on a repair that is known already.
_WORK_TO_BEAT = cython.declare(cython.const[cython.longlong], 2**19)


def place_stuck(store: Store, stuck: Ints) -> None:
    """Give the stuck vertices valid colors, or raise a `Refusal`.

    This first looks for a repair that saves a color or has a lower price. Failing that, each vertex
    takes a free color if it has one, and a full search handles the rest.
    """
    rules, left = store.rules, Ints()
    if store.saves_colors() and _place_in_use(store, stuck):
        return
    if (rules.has_costs() or rules.has_move_costs()) and _place_cheaply(store, stuck):
        return
    for index in range(stuck.size):
        v = stuck.data[index]
        if rules.allows(v):
            continue
        if (color := cheapest_fit(store, v)) <= store.max_colors:
            store.set_color(v, color)
        else:
            left.append(v)
    if left.size:
        _apply_plan(store, _search_all_colors(store, left))


def _apply_plan(store: Store, plan: Ints | None) -> bool:
    """Apply a plan, if there is one. Each moved vertex then takes its cheapest free color."""
    if plan is None:
        return False
    store.apply_plan(plan)
    for at in range(0, plan.size if store.rules.has_costs() else 0, 2):
        if (color := cheapest_fit(store, plan.data[at])) <= store.max_colors:
            store.set_color(plan.data[at], color)
    return True


def _place_in_use(store: Store, stuck: Ints) -> bool:
    palette, moves = Ints(), store.move_budget()
    # The clique test comes before listing the colors. Otherwise each new member of a large group
    # would read all the colors.
    if store.rules.has_partners():
        palette = ints_of(range(1, store.top_color() + 1))
    elif _is_in_larger_clique(store, stuck, store.recorder.num_colors, moves):
        return False
    else:
        store.recorder.list_colors(palette)
    most_moves = min(moves + stuck.size - 1, MAX_INT)
    exact = ShortestRepair(store.rules, stuck, palette, 0, most_moves)
    try:
        plan = exact.deepen(ANY_PRICE, _exact_work(moves) // _COLOR_SAVING_DIVISOR)
    finally:
        exact.close()
    if plan is None and not exact.is_exhausted:
        plan = _shortest_by_tabu(
            store, stuck, palette, most_moves, _RESTARTS // _COLOR_SAVING_DIVISOR
        )
    return _apply_plan(store, plan)


def _place_cheaply(store: Store, stuck: Ints) -> bool:
    """Apply the best repair whose price is at most that of moving the stuck vertices, if found."""
    price, palette = 0, ints_of(range(1, store.top_color() + 1))
    for v in set(stuck.to_list()):
        price += store.rules.move_cost(v)
    most_moves = min(_most_moves(store) + stuck.size - 1, MAX_INT)
    exact = ShortestRepair(store.rules, stuck, palette, store.max_colors, most_moves)
    try:
        plan = exact.deepen(price, _WORK_TO_BEAT)
    finally:
        exact.close()
    return _apply_plan(store, plan)


def _search_all_colors(store: Store, stuck: Ints) -> Ints:
    """A plan for the stuck vertices: the cheapest if it is found quickly, or else any plan.

    Raises a `Refusal` if no plan is found.
    """
    moves = _most_moves(store)
    _refuse_if_hopeless(store, stuck, moves)
    pushed = push_along(store, stuck) if store.rules.has_partners() else None
    most_moves, palette = min(moves + stuck.size - 1, MAX_INT), _all_colors(store, stuck)
    exact = ShortestRepair(store.rules, stuck, palette, store.max_colors, most_moves)
    try:
        if pushed is not None:
            plan = exact.deepen(_price(store, pushed), _WORK_TO_BEAT)
            return pushed if plan is None else plan
        if (plan := exact.deepen(ANY_PRICE, _exact_work(moves))) is not None:
            return plan
        if not exact.is_exhausted:
            plan = exact.exhaust(_exact_work(moves) // 4)
    finally:
        exact.close()
    if exact.is_exhausted:
        is_proved = palette.size == store.max_colors or not exact.uses_palette
        raise no_coloring(store, stuck.data[0], is_proved, [])
    plan = _cheaper(store, plan, _shortest_by_tabu(store, stuck, palette, most_moves, _RESTARTS))
    if plan is None:
        plan = _fit_all(store, stuck, palette, moves)
    if plan is None or (store.move_budget() and plan.size > 2 * most_moves):
        raise no_coloring(store, stuck.data[0], False, [])
    return plan


def _refuse_if_hopeless(store: Store, stuck: Ints, moves: int) -> None:
    """Look for a short proof that no coloring exists, and raise a `Refusal` if there is one."""
    for v in stuck.to_list():
        if store.rules.num_partners(v) and (cycle := find_contradiction(store.rules, v)):
            raise contradiction(store, cycle)
    for v in stuck.to_list():
        if store.rules.largest_clique(v) > store.max_colors:
            raise no_coloring(
                store, v, True, store.rules.largest_clique_members(v)[: store.max_colors + 1]
            )
    v = stuck.data[0]
    if clique := clique_around(store, v, store.max_colors + 1, _exact_work(moves) // 4):
        raise no_coloring(store, v, True, clique)
    store.recorder.work += store.vertices.count if store.rules.binds_all() else 0
    if fewest_by_rules(store) > store.max_colors:
        raise no_coloring(store, v, True, [])


def _shortest_by_tabu(
    store: Store, stuck: Ints, palette: Ints, moves: int, restarts: int
) -> Ints | None:
    """The cheapest plan from several tabu searches, or None if the first search fails.

    One search may move many vertices needlessly, so the moves that it leaves unused go to restarts.
    """
    search, seed = TabuSearch(store.rules), _seed(store, stuck)
    best = search.place(stuck, palette, moves, seed)
    if best is None:
        return None
    most = search.spent
    for attempt in range(restarts):
        moves -= search.spent
        search = TabuSearch(store.rules)
        plan = search.place(stuck, palette, min(moves, most), seed + 7919 * (attempt + 1))
        if _cheaper(store, best, plan) is not best:
            best, most = plan, min(most, 2 * search.spent)
    return best


def _fit_all(store: Store, stuck: Ints, palette: Ints, moves: int) -> Ints | None:
    if not store.rules.has_partners():
        return Fitting(store.rules).run(stuck, palette, moves, _seed(store, stuck))
    top = min(palette.data[palette.size - 1], MAX_LISTED)
    return Lowering(store.rules, moves).fit(stuck, top, _seed(store, stuck))


def _cheaper(store: Store, plan: Ints | None, other: Ints | None) -> Ints | None:
    if plan is None or other is None:
        return other if plan is None else plan
    return other if _price(store, other) < _price(store, plan) else plan


def _price(store: Store, plan: Ints) -> int:
    price = 0
    for at in range(0, plan.size, 2):
        price += store.rules.move_cost(plan.data[at])
    return price


def _is_in_larger_clique(store: Store, stuck: Ints, colors: int, moves: int) -> bool:
    """A clique with more vertices than there are colors proves that no search can succeed."""
    for index in range(stuck.size):
        if store.rules.largest_clique(stuck.data[index]) > colors:
            return True
    return len(clique_around(store, stuck.data[0], colors + 1, _exact_work(moves) // 4)) > 0


def _most_moves(store: Store) -> int:
    return store.move_budget() or min(
        _DEFAULT_MOVES + 2 * store.vertices.count, store.limits.max_budget
    )


def _exact_work(moves: int) -> int:
    return min(_EXACT_WORK * moves, _MOST_EXACT_WORK)


def _seed(store: Store, stuck: Ints) -> int:
    return 1_000_003 * (store.adjacency.num_arcs + store.rules.size()) + stuck.data[0]


def _all_colors(store: Store, stuck: Ints) -> Ints:
    """The palette for a full search.

    It has the colors in use, some new colors, those in the lists of the stuck vertices and their
    rivals, and room for gaps.
    """
    palette, rivals = Ints(), Ints()
    store.recorder.list_colors(palette)
    colors = {*palette.to_list(), *range(1, 2 * (palette.size + stuck.size) + 1)}
    if store.rules.has_partners() or store.rules.has_costs():
        colors.update(range(1, store.top_color() + 1))
    widest = 0
    for v in stuck.to_list():
        store.rules.list_rivals(v, rivals)
        store.rules.append_partners(v, rivals)
        for w in (v, *rivals.to_list()):
            widest = max(widest, store.rules.bounds(w).widest_gap())
            if (listed := store.rules.allowed_colors(w)) is not None:
                colors.update(listed.to_list())
                store.recorder.work += 16 * listed.size
    store.rules.forget_rivals()
    if widest:
        top = min(max(colors), MAX_LISTED) + _GAPS_ABOVE * widest
        colors.update(range(1, min(top, store.max_colors) + 1))
        store.recorder.work += len(colors)
    highest = min(store.max_colors, MAX_LISTED + len(colors))
    return ints_of(sorted([color for color in colors if color <= highest]))
