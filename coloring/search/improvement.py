"""Lowers a graph's cost. The move costs of the recolored vertices count against the gain."""

from __future__ import annotations

import cython

from coloring.native.ints import Ints
from coloring.search.annealing import Annealing
from coloring.search.region import Region
from coloring.search.trial import Rng
from coloring.search.walk import Walk
from coloring.store import Store

if not cython.compiled:
    from coloring.native.ints import ints_of
    from coloring.search.choices import cheapest_fit, cost_at
    from coloring.search.region import MOST_MEMBERS

# The steps of work that one move of a budget buys: in a search of the whole graph, and in a search
# near one update.
_MOVE = cython.declare(cython.const[cython.longlong], 256)
_NEARBY_MOVE = cython.declare(cython.const[cython.longlong], 1024)
# Under `fewest-clashes`, how many recolorings it is worth making to save a cost of 1: during an
# update, and during a `compact`.
_UPDATE_COST_WEIGHT, COMPACT_COST_WEIGHT = 7, 64


def lower_cost(store: Store, budget: int, cost_weight: int) -> bool:
    """Anneal the graph, region by region if it is large. Returns whether any vertex moved.

    A region keeps its colors unless `cost_weight` times the saved cost exceeds the price of the
    moves.
    """
    if not store.cost():
        return False
    recorder, waiting, is_changed = store.recorder, _costly_vertices(store), False
    stop, is_done = recorder.work + _MOVE * budget, Ints(store.algorithm.colors.size)
    while waiting.size and (before := recorder.work) < stop:
        region, left = Region(store.rules, _width(store), True), Ints()
        region.gather(waiting, 1, MOST_MEMBERS, (stop - before) // 4)
        for number in range(region.size):
            is_done.data[region.members.data[number]] = 1
        for index in range(1, waiting.size):
            if not is_done.data[waiting.data[index]]:
                left.append(waiting.data[index])
        recorder.work += waiting.size
        # A region gets its share of the remaining work. If that is small, it gets enough to justify
        # having gathered the region.
        share = (stop - recorder.work) // waiting.size * (waiting.size - left.size)
        is_changed |= _anneal(store, region, max(share, 3 * (recorder.work - before)), cost_weight)
        waiting = left
    return is_changed


def _costly_vertices(store: Store) -> Ints:
    """The vertices whose moves may change the cost. A small budget reaches only the first few."""
    found, numbers = Ints(), store.algorithm.colors.size
    # Free numbers at the end must not count, since a copy of the graph does not have them.
    start = Rng(_seed(store)).below(store.vertices.count)  # so the next search starts elsewhere
    store.recorder.work += 16 * cython.cast(cython.longlong, store.vertices.count)
    for index in range(start, start + numbers):
        v = index % numbers
        if store.vertices.holds(v) and store.rules.charges(v) and not store.rules.is_fixed(v):
            found.append(v)
    return found


def _width(store: Store) -> int:
    return max(store.top_color(), 1)


def _seed(store: Store) -> int:
    return (1_000_003 * store.size() + store.cost()) * 48271 % 2**31


def _anneal(store: Store, region: Region, work: int, cost_weight: int) -> bool:
    if region.size == 0:
        return False
    walk, plan = Walk(region, cost_weight), Ints()
    annealing = Annealing(walk, Rng(_seed(store) + region.members.data[0]))
    store.recorder.is_searching = True
    try:
        annealing.run(work)
    finally:
        store.recorder.is_searching = False
    store.recorder.work += walk.work
    moved = [
        n for n in range(region.size) if annealing.best.data[n] != walk.original_colors.data[n]
    ]
    for v, color in sorted([(region.members.data[n], annealing.best.data[n] + 1) for n in moved]):
        plan.append(v)
        plan.append(color)
    return store.apply_plan(plan)


def reduce_nearby_cost(store: Store, u: int, v: int) -> None:
    """Under `fewest-clashes`, lower the cost around two vertices. `u` is -1 if there is only one.

    The vertex that gains more moves. If a vertex is pinned, its clashing neighbors move instead. If
    a cost remains, the budget is spent on annealing the nearby vertices.
    """
    if u >= 0 and _is_hub(store, v, u):
        u, v = v, u
    ends = [v] if u < 0 or _is_hub(store, u, v) else [v, u]
    ends = [end for end in ends if _is_costly(store, end)]
    if not ends:
        return
    before, region = store.cost(), Region(store.rules, _width(store), True)
    for end in [end for end in ends if store.rules.is_fixed(end)]:
        for w in store.adjacency.sorted_neighbors(end).to_list():
            if store.algorithm.color(w) == store.algorithm.color(end):
                _move_best(store, [w])
                ends.append(w)
    if store.cost() == before:
        _move_best(store, ends)
    if store.move_budget() > 1 and any([_is_costly(store, end) for end in ends]):  # noqa: C419
        work = _NEARBY_MOVE * store.move_budget()
        region.gather(ints_of(ends), len(ends), store.move_budget() - 1, work // 4)
        _anneal(store, region, work, _UPDATE_COST_WEIGHT)


def _is_hub(store: Store, u: int, v: int) -> bool:
    """Whether `u` has so many more edges than `v` that only `v` is worth moving."""
    is_larger = store.adjacency.degree(u) // 64 > store.adjacency.degree(v)
    return is_larger and not store.rules.is_fixed(v)


def _is_costly(store: Store, v: int) -> bool:
    return cost_at(store.rules, v, store.algorithm.colors.data[v]) > 0


def _move_best(store: Store, vertices: list[int]) -> None:
    """Move the one vertex that gains most by taking its cheapest color, if any vertex gains."""
    rules, best, best_color, best_gain = store.rules, -1, 0, 0
    for v in vertices:
        color = cheapest_fit(store, v)
        if color > store.max_colors:  # in an atomic batch, the repair of `v` may be postponed
            continue
        saved = cost_at(rules, v, store.algorithm.colors.data[v]) - cost_at(rules, v, color)
        if (gain := _UPDATE_COST_WEIGHT * saved - rules.move_cost(v)) > best_gain:
            best, best_color, best_gain = v, color, gain
    if best >= 0:
        store.set_color(best, best_color)
