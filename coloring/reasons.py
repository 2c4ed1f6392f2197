"""Why a vertex has the color that it has, and why an update is refused."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import cython

from coloring.errors import Refusal, shorten
from coloring.kinds import MAX_INT
from coloring.results import Blocker, Choice
from coloring.rules.capacity import Capacity
from coloring.rules.lists import Lists
from coloring.search.choices import CostRow
from coloring.store import Store

_MOST_NAMED = 8  # the most vertices that a message names
_MOST_BLOCKERS = 64  # the most blockers that a refusal lists
# How a message describes each kind of blocker: a format string for two vertices and a group.
_BLOCKER_PHRASES = {
    "edge": "{} and {} are joined by an edge",
    "group": "{} and {} are both in group {}",
    "distance": "{} and {} have a common neighbor",
    "separate": "{} and {} are separated",
    "order": "{} and {} are ordered",
    "tie": "{} and {} are tied",
}


def rank_colors(store: Store, v: int) -> list[Choice]:
    """The colors that `v` could take, sorted by number of blockers and then by cost."""
    own = store.algorithm.color(v)
    choices = _choices_by_edges(store, v) if store.rules is None else _choices_by_rules(store, v)
    ranked = sorted([(len(one.blockers), one.cost, one.color != own, one) for one in choices])
    return [entry[3] for entry in ranked]


def _choices_by_edges(store: Store, v: int) -> list[Choice]:
    colors = (store.algorithm.color(v), *range(1, store.top_color() + 1))
    blockers: dict[int, list[Blocker]] = {color: [] for color in colors}
    for w in store.adjacency.sorted_neighbors(v).to_list():
        if (color := store.algorithm.color(w)) in blockers:
            blockers[color].append(Blocker("edge", store.vertices.ids[w]))
    return [Choice(color, 0, tuple(listed)) for color, listed in blockers.items()]


def _choices_by_rules(store: Store, v: int) -> list[Choice]:
    colors = {store.algorithm.color(v), *range(1, store.top_color() + 1)}
    if (listed := store.rules.allowed_colors(v)) is not None:
        colors.update([color for color in listed.to_list() if color <= store.max_colors])
    costs, blockers = (
        CostRow(store.rules, v, store.top_color()),
        blockers_of(store, v, sorted(colors)),
    )
    return [Choice(color, costs.at(color), tuple(found)) for color, found in blockers.items()]


def blockers_of(store: Store, v: int, colors: Sequence[int]) -> dict[int, list[Blocker]]:
    blockers: dict[int, list[Blocker]] = {color: [] for color in colors}
    for rule in store.rules.all:
        rule.explain(v, blockers)
    return blockers


# Refusals.


def pin_conflict(store: Store, v: int, other: int) -> Refusal:
    """The refusal for when the pinned vertex `v` breaks a rule, alone or with the pin `other`."""
    ids, color = store.vertices.ids, store.algorithm.colors.data[v]
    found = blockers_of(store, v, [color])[color]
    between = [one for one in found if one.rule in _BLOCKER_PHRASES and one.vertex is ids[other]]
    if between:
        pins = f"two pins on color {color}"
        if store.algorithm.colors.data[other] != color:
            pins = f"the pins on colors {color} and {store.algorithm.colors.data[other]}"
        predicate = f"makes {pins} clash: {_describe_blocker(ids[v], between[0])}"
        blockers = (*between, Blocker("pin", ids[v]), Blocker("pin", ids[other]))
    elif Blocker("list") in found:
        predicate = f"leaves {_name(ids[v])} pinned to color {color}, which is not in its list"
        blockers = (Blocker("list", ids[v]), Blocker("pin", ids[v]))
    else:
        predicate = f"pins more to color {color} than its capacity holds"
        blockers = (Blocker("capacity"), Blocker("pin", ids[v]))
    return Refusal("pin_conflict", predicate, blockers=blockers)


def contradiction(store: Store, cycle: list[int]) -> Refusal:
    """The refusal for a cycle that `precedence.find_contradiction` has found."""
    ids = [store.vertices.ids[v] for v in cycle]
    first, last = cycle[0], cycle[len(cycle) - 1]
    color = store.algorithm.colors.data[last]
    found = blockers_of(store, first, [color])[color]
    cause = next(iter([one for one in found if one.vertex is ids[len(ids) - 1]]))
    steps = [
        _step_blocker(store, cycle[at - 1], cycle[at])
        for at in range(1, len(cycle))[: _MOST_BLOCKERS - 1]
    ]
    if cause.rule == "order":
        predicate = f"would close a cycle of orders through {_names(ids)}"
    else:
        reason = _describe_blocker(ids[0], cause)
        predicate = f"is impossible: {_names(ids)} must share a color, but {reason}"
    blockers = (cause._replace(vertex=ids[0]), *steps)
    return Refusal("conflict", predicate, cycle, True, blockers)


def _step_blocker(store: Store, u: int, v: int) -> Blocker:
    links = store.rules.bounds(u)
    at = links.others.to_list().index(v)
    return Blocker("tie" if links.least(at) == 0 else "order", store.vertices.ids[v])


def no_coloring(store: Store, v: int, is_proved: bool, clique: list[int]) -> Refusal:
    """The refusal for when no color was found for `v`.

    `clique` is empty, or has more than `max_colors` vertices and so proves that no coloring exists.
    """
    capacity = cython.cast(Capacity, store.rule(Capacity))
    limits, blockers, cause = [], [], ""
    if store.rule(Lists).is_in_force() and not clique:
        limits.append("its lists")
    if store.max_colors < MAX_INT:
        limits.append(f"max_colors={store.max_colors}")
        blockers.append(Blocker("max_colors"))
    if clique:
        cause = f", since {_names([store.vertices.ids[w] for w in clique])} must all differ"
        blockers += _clique_blockers(store, v, clique)
    elif capacity.fewest_colors() > store.max_colors:
        cause = f", since the sizes add up to {capacity.all_sizes():,}"
        blockers.append(Blocker("capacity"))
    else:
        blockers += _first_blockers(store, v)
        others = list({one.vertex: None for one in blockers if one.rule in _BLOCKER_PHRASES})
        cause = (
            f". In the way of {_name(store.vertices.ids[v])}: {_names(others)}" if others else ""
        )
    if capacity.capacity and not clique:
        limits.append(f"capacity={capacity.capacity}")
    within = f"within {' and '.join(limits)}" if limits else "that keeps every rule"
    if is_proved:
        predicate = f"there is no coloring {within}"
    else:
        tried = f" with budget={store.move_budget()}" if store.move_budget() else ""
        predicate = f"no coloring {within} was found{tried}"
    kept = tuple(blockers[:_MOST_BLOCKERS])
    return Refusal("too_many_colors", f"does not fit: {predicate}{cause}", None, is_proved, kept)


def _clique_blockers(store: Store, v: int, clique: list[int]) -> list[Blocker]:
    """For each other vertex of the clique, one reason why it must differ from `v`."""
    others = clique[:_MOST_BLOCKERS]
    found = blockers_of(store, v, sorted({store.algorithm.colors.data[w] for w in others}))
    blockers = []
    for w in others:
        listed = found[store.algorithm.colors.data[w]]
        blockers += [one for one in listed if one.vertex is store.vertices.ids[w]][:1]
    return blockers


def _first_blockers(store: Store, v: int) -> list[Blocker]:
    """The first blocker of each color that `v` could take, without repeats."""
    firsts = [one.blockers[0] for one in rank_colors(store, v) if one.blockers]
    return list(dict.fromkeys(firsts))


def _describe_blocker(vertex: Hashable, blocker: Blocker) -> str:
    return _BLOCKER_PHRASES[blocker.rule].format(
        *map(_name, (vertex, blocker.vertex, blocker.group))
    )


def _name(id: object) -> str:
    return shorten(str(id))


def _names(ids: list[Any]) -> str:
    names = [_name(id) for id in ids[:_MOST_NAMED]]
    if len(ids) > _MOST_NAMED:
        names.append(f"{len(ids) - _MOST_NAMED:,} more")
    last = names.pop()
    return f"{', '.join(names)} and {last}" if names else last
