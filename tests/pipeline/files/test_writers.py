import random
import re

import pytest

from pipeline.errors import InputError
from tests.support.graph_writers import IDS, WRITERS, acceptable_edge_sets, random_graph

# When the vertex ids are ordinary, the output of these writers must be read and not refused.
MUST_BE_READ = re.compile(
    r"write_(?!graph6|sparse6)|node_link|cytoscape|to_agraph|labeled|matrix (savetxt|R|frame|mm)"
    r"|(to_csv|R) \['(source|from|row)'(?!.*('header': False|True, False))"
)


# The output of these writers is also a valid edge list whose first edge is `0 1`, so no reader
# could tell the two apart.
INDISTINGUISHABLE = {"to_csv [0, 1] {'sep': ' ', 'index': False}"}
# A file is ambiguous if it begins with pandas' numeric header, or if its first column counts its
# rows. The reader may refuse such a file with one of these messages.
FAIR_QUESTION = re.compile(r"line 1: this line may be a header.*\n +0 \| 1|or row numbers")


@pytest.mark.parametrize(
    "seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 60))]
)
def test_what_a_library_writes_is_read_right_or_refused(load, seed):
    chance, faults = random.Random(seed), []
    for name, write in WRITERS.items():
        ids = chance.choice(list(IDS))
        graph = random_graph(chance.randrange(10**9), ids)
        must_be_read = ids in ("from 0", "from 1", "words", "accents") and MUST_BE_READ.match(name)
        try:
            found = load(write(graph))
        except InputError as error:
            faults += (
                [(name, ids, str(error))]
                if must_be_read and not FAIR_QUESTION.search(str(error))
                else []
            )
            continue
        if found.edges not in acceptable_edge_sets(graph, name) and name not in INDISTINGUISHABLE:
            faults.append((name, ids, found.report))
    assert faults == []
