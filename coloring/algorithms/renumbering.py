"""Closes the gaps between the colors in use."""

from __future__ import annotations

import cython

from coloring.algorithms.constraints import Constraints
from coloring.native.ints import Ints


@cython.locals(allowed=Ints)
def renumbering(colors: Ints, in_use: Ints, pinned: Ints, constraints: Constraints | None) -> Ints:
    """Recolorings, as (vertex, color), that move the highest classes whole into the gaps.

    A class with a pin stays, and one with lists takes only a gap that they all have. O(n + lists).
    """
    fixed = {colors.data[v] for v in range(pinned.size) if pinned.data[v]}
    shared: dict[int, set[int]] = {}  # by color, what its members' lists have in common
    for v, allowed in constraints.lists.items() if constraints is not None else ():
        listed = set(allowed.to_list())
        shared[colors.data[v]] = shared.get(colors.data[v], listed) & listed
    gaps = set(range(1, in_use.size + 1)).difference(in_use.to_list())
    movers = [color for color in in_use.to_list() if color > in_use.size and color not in fixed]
    names = {}
    # Those with the least choice go first.
    for _, color in sorted(
        [(len(shared[color] & gaps), color) for color in movers if color in shared]
    ):
        if choices := shared[color] & gaps:
            names[color] = min(choices)
            gaps.remove(names[color])
    names.update(
        zip([color for color in movers if color not in shared], sorted(gaps), strict=False)
    )
    plan = Ints()
    for v in range(colors.size if names else 0):
        if colors.data[v] in names:
            plan.append(v)
            plan.append(names[colors.data[v]])
    return plan
