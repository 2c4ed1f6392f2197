import random
import re

import pytest

from pipeline.errors import InputError
from tests.support.graph_writers import IDS, WRITERS, random_graph, right_edges

# With ordinary ids, refusing these would be a fault too.
MUST_BE_READ = re.compile(
    r"write_(?!graph6|sparse6)|node_link|cytoscape|to_agraph|labeled|matrix (savetxt|R|frame|mm|no)"
    r"|(to_csv|R) \['(source|from|row)'(?!.*('header': False|True, False))"
)


def names_a_fix(report):
    description, *warnings = report.split("\n")
    # `0 1` begins too many lists of edges for a warning, so there the description has the flag.
    return "pandas' header" in description or any(re.search("--[cf]o|header", w) for w in warnings)


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 60))]
)
def test_what_a_library_writes_is_read_right_or_refused_or_warned_of(load, seed):
    chance, faults = random.Random(seed), []
    for name, write in WRITERS.items():
        ids = chance.choice(list(IDS))
        graph = random_graph(chance.randrange(10**9), ids)
        must_be_read = ids in ("from 0", "from 1", "words", "accents") and MUST_BE_READ.match(name)
        try:
            found = load(write(graph))
        except InputError as error:
            faults += [(name, ids, str(error))] if must_be_read else []
            continue
        is_right = found.edges in right_edges(graph, name)
        if not is_right and (must_be_read or not names_a_fix(found.report)):
            faults.append((name, ids, found.report))
    assert faults == []
