"""Adds and removes vertices, and handles what follows when an edge or a fact is removed."""

from __future__ import annotations

from numbers import Number

import cython

from coloring.errors import ColoringError
from coloring.native.id_index import Span
from coloring.native.machine import yield_control
from coloring.store import Store

if not cython.compiled:
    from coloring.search.improvement import reduce_nearby_cost
    from coloring.search.repair import lower_one_end
    from coloring.structures.timeline import FACTS

# The steps of work that are charged for removing an edge, and for dropping a vertex.
_UNLINK = cython.declare(cython.const[cython.longlong], 64)
_DROP = cython.declare(cython.const[cython.longlong], 256)


def ensure_vertex(store: Store, vertex: object, v: int) -> int:
    """Return the number of a vertex. `v` is the result of its look-up: if -1, add the vertex."""
    if v >= 0:
        return v
    refuse_nan(vertex)
    require_room(store, 1)
    v = store.add(vertex, store.vertices.next_number())
    if store.recorder.undo is not None and store.recorder.undo.tracks_new_vertices:
        store.rules.new_vertices.append(v)
    return v


def refuse_nan(id: object) -> None:
    # The test for a `Number` is slow, so the usual types are ruled out first.
    is_usual = type(id) is str or type(id) is int or isinstance(id, Span)
    if not is_usual and isinstance(id, Number) and id != id:
        raise ColoringError("malformed", "an id is NaN, which stands for a missing value")


def require_room(store: Store, vertices: int) -> None:
    if store.vertices.count + vertices > (most := store.limits.max_vertices):
        raise ColoringError("limit", f"the graph would pass its limit of {most:,} vertices")


def is_same(u: object, v: object) -> bool:
    """Whether two ids name the same vertex."""
    return u is v or (hash(u) == hash(v) and u == v)


def remove(store: Store, v: int) -> None:
    neighbors = store.remove(v)
    store.recorder.work += _UNLINK * neighbors.size
    for index in range(neighbors.size):
        after_constraint_removed(store, -1, neighbors.data[index])


def after_constraint_removed(store: Store, a: int, b: int) -> None:
    """Handle two vertices that lost an edge or a fact. `a` is -1 if there is only one.

    Depending on the options, a vertex is dropped if it is now isolated, or moves to a better color.
    """
    if store.drops_isolated:
        a = -1 if a < 0 or drop_if_isolated(store, a) else a
        if drop_if_isolated(store, b):
            a, b = -1, a
    if b >= 0 and store.lowers_on_delete:
        lower_one_end(store, a, b)
    elif b >= 0 and not store.algorithm.is_proper and not _awaits_repair(store):
        reduce_nearby_cost(store, a, b)


def _awaits_repair(store: Store) -> bool:
    return store.recorder.undo is not None and store.recorder.undo.awaits_repair


def drop_if_isolated(store: Store, v: int) -> bool:
    if not store.drops_isolated or store.adjacency.degree(v):
        return False
    if store.rules is not None and store.rules.facts_about(v):
        return False
    store.recorder.work += _DROP
    store.remove(v)
    return True


def expire_due(store: Store, max_work: int) -> None:
    """Remove expired edges and facts, oldest first, for up to about `max_work` steps."""
    timeline, recorder = store.timeline, store.recorder
    start = work_at_yield = recorder.work
    while timeline.is_due() and recorder.work - start <= max_work:
        v, other = timeline.end(timeline.oldest(), 0), timeline.end(timeline.oldest(), 1)
        timeline.expired += 1
        recorder.work += _UNLINK
        if other < FACTS:
            store.unlink(v, other)
            after_constraint_removed(store, v, other)
        else:
            after_constraint_removed(store, store.rules.timed_rule(other).expire(v, other), v)
        if recorder.work > work_at_yield + 2**14:
            work_at_yield = recorder.work
            yield_control()
