"""Input records for the stack, chosen so that every metric gets a value."""

from tests.support.driver import batch, create, insert
from tests.support.topics import keyed

AWKWARD_IDS = [
    'x"} 1\ncoloring_ready{forged="yes"} 1\n#',
    "back\\slash\\n\\",
    "tab\treturn\r\x1b[2J",
    "nul\x00",
    "\x00",
    "<script>alert(1)</script>",
    "{{ $value }} ${job}",
    " 图 🎨\u2028 ",
]
# The nth graph is a star with n edges, so the graphs with awkward ids are the largest.
STARS = dict(enumerate([f"star-{n}" for n in range(160)] + AWKWARD_IDS, 1))
UPDATES = sum(STARS) + 3


def records():
    stars = [
        batch([("insert", "hub", leaf) for leaf in range(size)], graph)
        for size, graph in STARS.items()
    ]
    triangle = [create("bipartite"), insert(1, 2), insert(2, 3), insert(3, 1)]
    malformed = {"key": "g", "value": "not JSON"}
    # All records go to one partition, so most of them must be forwarded to their homes.
    return [record | {"partition": 0} for record in [*map(keyed, stars + triangle), malformed]]
