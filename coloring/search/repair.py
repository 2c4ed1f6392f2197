"""Recolors the vertices whose colors an update has made invalid."""

from __future__ import annotations

import cython
from cython import cast

from coloring.algorithms.smallest_free import SmallestFree
from coloring.native.ints import Ints
from coloring.store import Store

if not cython.compiled:
    from coloring.reasons import pin_conflict
    from coloring.search.choices import cheapest_fit, cost_at
    from coloring.search.placing import place_stuck


def repair(store: Store) -> None:
    """Give the current transaction's suspects valid colors, or raise a `Refusal`.

    A suspect that breaks a rule takes the smallest color that fits. If the suspect is pinned, the
    vertices in its way move instead. A vertex is *stuck* if no color fits, if it would open a new
    color that the budget might save, or if prices and costs may favor another repair. Stuck
    vertices are left to a search.
    """
    rules, suspects = store.rules, store.recorder.undo.suspects
    stuck, at = None, 0
    while at < suspects.size:
        v, rival = suspects.data[at], suspects.data[at + 1]
        at += 2
        if rival >= 0 and not (rules.is_fixed(v) and rules.is_fixed(rival)):
            if not _is_in_conflict(store, v, rival):
                continue
            mover, color = _end_to_move(store, rival, v)
            v, rival = mover, v + rival - mover
        elif not store.vertices.holds(v) or rules.allows(v):
            continue
        elif rules.is_fixed(v):
            _suspect_blockers(store, v)
            continue
        else:
            color, rival = rules.smallest_fit(v), -1
        if _needs_no_search(store, color) and not _may_have_cheaper_repair(store, v, rival):
            color = cheapest_fit(store, v) if rules.charges(v) else color
            store.set_color(v, color)
        else:
            stuck = Ints() if stuck is None else stuck
            stuck.append(v)
    suspects.clear()
    if stuck is not None:
        place_stuck(store, stuck)


def _is_in_conflict(store: Store, v: int, rival: int) -> bool:
    """Whether the pair still needs a repair, which that of an earlier suspect may have made."""
    if store.rules.is_broken_between(v, rival):
        return True
    if store.algorithm.colors.data[v] != store.algorithm.colors.data[rival]:
        return False
    # A tie or an order with no gap is content with equal colors.
    return store.rules.num_partners(v) == 0 or not store.rules.allows(v)


def color_new_vertices(store: Store) -> None:
    """Give each new vertex its cheapest color. Recoloring a new vertex has no price."""
    for index in range(store.rules.new_vertices.size):
        v = store.rules.new_vertices.data[index]
        is_charged = store.vertices.holds(v) and store.rules.charges(v)
        if is_charged and (color := cheapest_fit(store, v)) <= store.max_colors:
            store.set_color(v, color)


def _may_have_cheaper_repair(store: Store, v: int, rival: int) -> bool:
    """Whether prices or costs may favor some other repair over moving `v` alone."""
    rules = store.rules
    if not (rules.has_costs() or rules.has_move_costs()):
        return False
    if rules.is_new(v) or (rival >= 0 and _is_hub(store, rival, v) and rules.move_cost(v) <= 1):
        return False
    if rules.move_cost(v) > 1 or rules.has_free_moves():
        return True
    return rules.charges(v) or (rival >= 0 and rules.charges(rival))


def recolor_one_end(store: Store, u: int, v: int) -> bool:
    """Recolor one of two vertices that share a color, before an edge is added between them.

    This is the fast path for a graph with no rules. If the recoloring would need a search or be
    refused, it changes nothing and returns False.
    """
    v, color = _end_to_move(store, u, v)
    if not _needs_no_search(store, color):
        return False
    store.set_color(v, color)
    return True


def lower_one_end(store: Store, u: int, v: int) -> None:
    """Move the vertex that can drop furthest to its smallest free color. `u` may be -1."""
    gain_u, gain_v = _gain(store, u) if u >= 0 else 0, _gain(store, v)
    if gain_u > gain_v or (gain_u == gain_v > 0 and _has_lower_degree(store, u, v)):
        v, gain_v = u, gain_u
    store.set_color(v, store.algorithm.colors.data[v] - gain_v)


def _gain(store: Store, v: int) -> int:
    color = store.algorithm.colors.data[v]
    fit = _next_fit(store, v, 1) if color > 1 else color
    if fit < color and store.rules is not None and store.rules.charges(v):
        return 0 if cost_at(store.rules, v, fit) > cost_at(store.rules, v, color) else color - fit
    return max(0, color - fit)


def _next_fit(store: Store, v: int, color: int) -> int:
    # A preview may leave an empty rulebook behind, which must not change the work that is counted.
    if store.rules is None or store.rules.num_in_force() == 0:
        return cast(SmallestFree, store.algorithm).next_free(v, color)
    return store.rules.next_fit(v, color, ())


def _other_fit(store: Store, v: int) -> int:
    color = _next_fit(store, v, 1)
    # The vertex's own color still fits if the edge that forbids it has not been added yet.
    return _next_fit(store, v, color + 1) if color == store.algorithm.colors.data[v] else color


def _needs_no_search(store: Store, color: int) -> bool:
    """Whether a vertex may simply take this free color, without a search for a better repair."""
    if color > store.max_colors:
        return False
    if not store.saves_colors() or store.recorder.class_size(color) > 0:
        return True
    return store.rules is not None and store.rules.has_partners() and color < store.top_color()


def _end_to_move(store: Store, u: int, v: int) -> tuple[int, int]:
    """Choose which of two conflicting vertices moves, and return it with its new color.

    It is the vertex with the lower move cost, or else the one whose smallest free color is lower. A
    tie goes to the lower degree, and then to `v`.
    """
    if store.rules is not None and (mover := _cheaper_end(store, u, v)) >= 0:
        return mover, store.rules.smallest_fit(mover)
    if _has_lower_degree(store, u, v):
        u, v = v, u
    if store.rules is not None and (store.rules.is_fixed(v) or _is_hub(store, v, u)):
        u, v = v, u
    fit_v = _other_fit(store, v)
    # If so, `u` cannot do better.
    is_least = fit_v == (2 if store.algorithm.colors.data[v] == 1 else 1)
    if is_least or (store.rules is not None and fit_v <= store.max_colors and _is_hub(store, u, v)):
        return v, fit_v
    fit_u = _other_fit(store, u)  # this is `NO_COLOR` if `u` is pinned
    if fit_u < fit_v or (store.rules is not None and store.rules.is_fixed(v)):
        return u, fit_u
    return v, fit_v


def _cheaper_end(store: Store, u: int, v: int) -> int:
    """The end with the lower move cost, or -1 if neither is cheaper.

    In a graph with no move costs, costs or partners, a new vertex counts like any other.
    """
    rules = store.rules
    if not (rules.has_move_costs() or rules.has_costs() or rules.has_partners()):
        return -1
    if rules.move_cost(u) == rules.move_cost(v) or rules.is_fixed(u) or rules.is_fixed(v):
        return -1
    return u if rules.move_cost(u) < rules.move_cost(v) else v


def _has_lower_degree(store: Store, u: int, v: int) -> bool:
    return store.adjacency.degree(u) < store.adjacency.degree(v)


def _is_hub(store: Store, u: int, v: int) -> bool:
    """Whether `u` has so many more cliques and partners than `v` that it is too slow to query."""
    count = store.rules.num_cliques(u) + store.rules.num_pair_facts(u)
    return count > 64 and count > 64 * (store.rules.num_cliques(v) + store.rules.num_pair_facts(v))


def _suspect_blockers(store: Store, v: int) -> None:
    """Suspect every vertex that conflicts with the pinned vertex `v`."""
    rules, blockers = store.rules, Ints()
    for place in range(len(rules.all)):
        blockers.clear()
        rules.at(place).list_blockers(v, rules, blockers)
        blockers.sort()
        for index in range(blockers.size):
            if rules.is_fixed(blockers.data[index]):
                raise pin_conflict(store, v, blockers.data[index])
            store.recorder.suspect(blockers.data[index], -1)
