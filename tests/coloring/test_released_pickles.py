"""Pickles from earlier releases must still load.

Each line of pickles/format-N.jsonl has a pickle made by the release that wrote format N, and the
contents of the pickled graph. Never regenerate these files, because users have such pickles.
"""

import base64
import json
import pickle
from pathlib import Path

import pytest

FILES = sorted(Path(__file__).with_name("pickles").glob("format-*.jsonl"))
LINES = [json.loads(line) for file in FILES for line in file.read_text().splitlines()]


def described(graph):
    view, later = graph._editor.view(True, True), graph.copy()
    later.advance(160)
    return {
        "algorithm": graph.algorithm,
        "options": graph.options,
        "colors": list(graph.colors().items()),
        "edges": list(graph.edges()),
        "max_degree": graph.max_degree,
        "recolorings": [graph.stored_recolorings, graph.visible_recolorings],
        "clashes": graph.clashes(),
        "edges_at_160": list(later.edges()),
        **{name: list(view.facts(name)) for name in ("pins", "lists", "sizes", "groups")},
    }


@pytest.mark.parametrize("line", LINES, ids=[line["held"]["algorithm"] for line in LINES])
def test_a_released_pickle_opens_whole(line):
    graph = pickle.loads(base64.b64decode(line["pickle"]))
    graph._editor.check()
    held = json.loads(json.dumps(described(graph)))
    assert {name: held[name] for name in line["held"]} == line["held"]
    assert graph.insert("new", "newer") or not graph.options.get("emit_changes", True)
