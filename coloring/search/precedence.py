"""Works out what orders and ties force, which needs no search."""

from __future__ import annotations

from collections import deque
from typing import Any

import cython

from coloring.native.ints import Ints
from coloring.native.machine import yield_control
from coloring.rules.orders import Orders
from coloring.rules.rulebook import Rulebook
from coloring.rules.ties import Ties
from coloring.store import Store

if not cython.compiled:
    from coloring.native.ints import ints_of
    from coloring.rules.base import NO_COLOR
    from coloring.structures.links import UNBOUNDED

_STEP = cython.declare(cython.const[cython.longlong], 256)  # steps of work, for each vertex
# An average. The limit is needed because separations with a modulo can make vertices push one
# another up forever.
_PUSHES_A_VERTEX = 16


def find_contradiction(rules: Rulebook, v: int) -> list[int] | None:
    """Find a cycle of orders and ties through `v` that makes a coloring impossible.

    Such a cycle forces all its colors to be equal, which another rule may forbid. Returns its
    vertices, or None. The first and the last vertex must differ in color, and no other vertex may
    have a lower color than the one before it.
    """
    above = _reach(rules, v, True, None)
    equal = _reach(rules, v, False, above)
    try:
        for u in equal if len(equal) > 1 else ():
            links = rules.links(u, True, False)
            apart = []
            for at in range(links.others.size):
                # Such an order is found from its other end.
                is_above = links.most(at) < 0 and links.least(at) <= 0
                if links.others.data[at] in equal and links.forbids(at, 0) and not is_above:
                    apart.append(links.others.data[at])
            if apart:
                return _path(_reach(rules, u, True, equal), min(apart))
    finally:
        rules.forget_rivals()
    return None


def _reach(rules: Rulebook, start: int, is_upward: bool, within: object) -> dict[int, int]:
    """The vertices whose colors may not be below that of `start`, or above it if not `is_upward`.

    Each vertex maps to its predecessor on a path from `start`.
    """
    before, queue = {start: -1}, [start]
    for v in queue:
        for w in _bounded_by(rules, v, is_upward):
            if w not in before and (within is None or w in within):  # type: ignore[operator]
                before[w] = v
                queue.append(w)
    return before


def _bounded_by(rules: Rulebook, v: int, is_upward: bool) -> list[int]:
    links, found = rules.bounds(v), Ints()
    for at in range(links.others.size):
        if links.most(at) != UNBOUNDED if is_upward else links.least(at) != -UNBOUNDED:
            found.append(links.others.data[at])
    rules.recorder.work += _STEP
    if v % 256 == 0:
        yield_control()
    found.sort()
    return found.to_list()


def _path(before: dict[int, int], end: int) -> list[int]:
    path = [end]
    while before[path[len(path) - 1]] >= 0:
        path.append(before[path[len(path) - 1]])
    return path[::-1]


def push_along(store: Store, stuck: Ints) -> Ints | None:
    """A plan in which the stuck vertices push their way along orders and ties, or None.

    First colors rise, and each vertex pushes up those that may not be below it. A vertex that runs
    into a pin, the end of its list or `max_colors` goes as high as it can, and then pushes the
    vertices before it down. If only orders, ties, pins and lists matter, this misses no coloring.
    """
    point = store.begin()
    moved: dict[int, int] = {}
    try:
        stopped = _push(store, set(stuck.to_list()), True, moved)
        if stopped is None or _push(store, stopped, False, moved) is None:
            return None
    finally:
        store.roll_back(point)
    moves = [move for move in sorted(moved.items()) if move[1] != store.algorithm.color(move[0])]
    return ints_of([number for move in moves for number in move])


def _push(store: Store, waiting: set[int], is_upward: bool, moved: dict[int, int]) -> Any:
    """Move the `waiting` vertices, and those that they push, and record their colors in `moved`.

    Returns the set of vertices that could not rise far enough, or None if a vertex has no color.
    """
    rules, queue, pushes = store.rules, deque(sorted(waiting)), 0
    stopped: set[int] = set()
    while queue:
        v = queue.popleft()
        waiting.remove(v)
        color = _lowest_from_here(rules, v) if is_upward else _highest_from_here(rules, v)
        if color > store.max_colors:
            color = _highest_fit(rules, v, min(_least_by_bounds(rules, v), store.max_colors))
            stopped.add(v)
        if color == 0 or pushes > _PUSHES_A_VERTEX * (len(moved) + 16):
            return None
        if color != rules.colors.data[v]:
            store.set_color(v, color)
            moved[v], pushes = color, pushes + 1
        for w in _bounded_by(rules, v, is_upward):
            if w not in waiting and w not in stopped and rules.is_broken_between(v, w):
                waiting.add(w)
                queue.append(w)
    return stopped


def _lowest_from_here(rules: Rulebook, v: int) -> int:
    """The lowest color, from its current one on, that `v` may have if those above it move up."""
    color = _least_by_bounds(rules, v)
    if color == rules.colors.data[v] and _may_stay(rules, v):
        return color
    return rules.next_fit(v, color, _pushing_rules(rules))


def _highest_from_here(rules: Rulebook, v: int) -> int:
    """The highest color, up to its current one, that `v` may have if those below it move down."""
    links, color = rules.bounds(v), rules.colors.data[v]
    for at in range(links.others.size):
        other = rules.colors.data[links.others.data[at]]
        color = max(min(color, other + links.most(at)), 0)
    return _highest_fit(rules, v, color)


def _least_by_bounds(rules: Rulebook, v: int) -> int:
    links, color = rules.bounds(v), rules.colors.data[v]
    for at in range(links.others.size):
        other = rules.colors.data[links.others.data[at]]
        color = min(max(color, other + links.least(at)), UNBOUNDED)
    return color


def _highest_fit(rules: Rulebook, v: int, ceiling: int) -> int:
    """The highest color up to `ceiling` that only orders and ties may forbid `v`, or 0.

    Rules only say which color fits next, so this is a binary search.
    """
    own, pushing = rules.colors.data[v], _pushing_rules(rules)
    best = own if own <= ceiling and _may_stay(rules, v) else 0
    while best < ceiling:
        middle = ceiling - (ceiling - best) // 2
        if (fit := rules.next_fit(v, middle, pushing)) <= ceiling and fit != NO_COLOR:
            best = fit
        else:
            ceiling = middle - 1
    return best


def _may_stay(rules: Rulebook, v: int) -> bool:
    pushing = _pushing_rules(rules)
    for at in range(len(rules.all)):
        if rules.at(at) not in pushing and not rules.at(at).allows(v):
            return False
    return True


def _pushing_rules(rules: Rulebook) -> tuple[Any, ...]:
    return rules.rule(Orders), rules.rule(Ties)
