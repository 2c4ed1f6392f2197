"""Applies the updates about single vertices and about rules to the store.

An op's function has the name of the op, takes validated operands, and returns whether it changed
anything. The editor then repairs the colors.
"""

from __future__ import annotations

from typing import Any

import cython
from cython import cast

from coloring.errors import ColoringError, Refusal
from coloring.limits import at_limit
from coloring.results import Blocker
from coloring.rules.capacity import Capacity
from coloring.rules.groups import Groups
from coloring.rules.lists import Lists
from coloring.rules.move_costs import MoveCosts
from coloring.rules.orders import Orders
from coloring.rules.pair_rule import PairRule
from coloring.rules.penalties import Penalties
from coloring.rules.pins import Pins
from coloring.rules.separations import Separations
from coloring.rules.ties import Ties
from coloring.rules.vertex_numbers import VertexNumbers
from coloring.store import Store

if not cython.compiled:
    from coloring.lifecycle import (
        after_constraint_removed,
        drop_if_isolated,
        ensure_vertex,
        is_same,
        remove,
    )
    from coloring.native.ints import ints_of
    from coloring.structures.timeline import MAX_FACT_NUMBERS

_MAX_COLORS = (Blocker("max_colors"),)


def add_vertex(store: Store, vertex: object) -> bool:
    v = store.vertices.find(vertex)
    return ensure_vertex(store, vertex, v) != v


def remove_vertex(store: Store, vertex: object) -> bool:
    if (v := store.vertices.find(vertex)) >= 0:
        remove(store, v)
    return v >= 0


def remove_group(store: Store, group: object) -> bool:
    members = cast(Groups, store.rule(Groups)).dissolve(group)
    for index in range(members.size):
        after_constraint_removed(store, -1, members.data[index])
    return members.size > 0


# Rules about one vertex.


def pin(store: Store, vertex: object, color: int) -> bool:
    if color > store.max_colors:
        predicate = f"goes past max_colors={store.max_colors}"
        raise Refusal("too_many_colors", predicate, None, True, _MAX_COLORS)
    v = ensure_vertex(store, vertex, store.vertices.find(vertex))
    if store.algorithm.color(v) != color:
        store.set_color(v, color)
        store.recorder.suspect(v, -1)
    elif store.rules.is_fixed(v):
        return False
    set_pinned(store, v, True)
    # Under `fewest-clashes`, the review moves neighbors off the pinned color.
    store.recorder.undo.to_review = v
    return True


def assign(store: Store, vertex: object, color: int) -> bool:
    """Pin the vertex temporarily. The editor unpins it once the repair is over."""
    v = store.vertices.find(vertex)
    has_color = v >= 0 and not store.rules.is_fixed(v) and store.algorithm.color(v) == color
    if has_color and not store.recorder.undo.awaits_repair:
        return False
    pin(store, vertex, color)
    store.recorder.undo.temporary_pin = store.vertices.find(vertex)
    return True


def unpin(store: Store, vertex: object) -> bool:
    v = store.vertices.find(vertex)
    if store.rules is None or not store.rules.is_fixed(v):
        return False
    set_pinned(store, v, False)
    drop_if_isolated(store, v)
    return True


def set_pinned(store: Store, v: int, is_pinned: bool) -> None:
    cast(Pins, store.rule(Pins)).set_pinned(v, is_pinned)


def allow(store: Store, vertex: object, colors: list[int]) -> bool:
    if len(colors) > (most := store.limits.max_list_length):
        raise ColoringError("limit", f"a list has at most {most:,} colors")
    v = store.vertices.find(vertex)
    v = ensure_vertex(store, vertex, v) if colors else v
    if v < 0 or not cast(Lists, store.rule(Lists)).set_list(v, ints_of(colors)):
        return False
    store.recorder.undo.to_review = v
    return True


def set_size(store: Store, vertex: object, size: int) -> bool:
    capacity, known = cast(Capacity, store.rule(Capacity)), store.vertices.find(vertex)
    v = ensure_vertex(store, vertex, known)
    before = capacity.number_of(v)
    capacity.set_number(v, size)
    if size < before or (size > before and size == 1):
        store.recorder.undo.to_review = v
    return size != before or v != known


def set_move_cost(store: Store, vertex: object, cost: int) -> bool:
    prices, known = cast(VertexNumbers, store.rule(MoveCosts)), store.vertices.find(vertex)
    v = ensure_vertex(store, vertex, known)
    before = prices.number_of(v)
    prices.set_number(v, cost)
    if before != 1:
        drop_if_isolated(store, v)
    return cost != before or v != known


# Rules between two vertices.


def separate(store: Store, u: object, v: object, gap: int, modulo: int | None) -> bool:
    if modulo and modulo < 2 * gap:
        predicate = f"is impossible: modulo {modulo}, no two colors are {gap} apart"
        raise Refusal("conflict", predicate, None, True, (Blocker("separate", v),))
    return _set_pair_fact(store, Separations, u, v, [gap, modulo or 0], gap)


def order(store: Store, u: object, v: object, gap: int) -> bool:
    return _set_pair_fact(store, Orders, u, v, [gap], gap)


def tie(store: Store, u: object, v: object) -> bool:
    return add_vertex(store, u) if is_same(u, v) else _set_pair_fact(store, Ties, u, v, [], 0)


def penalize(store: Store, u: object, v: object, costs: list[int], modulo: int | None) -> bool:
    return _set_pair_fact(store, Penalties, u, v, [modulo or 0, *costs], 0)


def _set_pair_fact(
    store: Store, kind: Any, u: object, v: object, terms: list[int], gap: int
) -> bool:
    if is_same(u, v):
        raise Refusal("self_loop", "names one vertex twice")
    if gap >= store.max_colors:
        predicate = f"needs a gap of {gap}, for which max_colors={store.max_colors} has no room"
        raise Refusal("too_many_colors", predicate, None, True, _MAX_COLORS)
    if store.timeline is not None and store.timeline.rejects_as_expired():
        return False
    a = ensure_vertex(store, u, store.vertices.find(u))
    b = ensure_vertex(store, v, store.vertices.find(v))
    rule = cast(PairRule, store.rule(kind))
    if rule.size >= min(store.limits.max_edges, MAX_FACT_NUMBERS - 1) and not rule.has(a, b):
        raise at_limit("graph", rule.size, kind.NAME)
    return rule.set_fact(a, b, ints_of(terms))
