"""format-2.jsonl is a log with every op of format 2. Never write it anew: users have such logs."""

import base64
import json
from pathlib import Path

from tests.support.driver import restore


def described(graph, seq):
    view = graph._editor.view(True, True)
    parts = ("colors", "edges", "pins", "lists", "sizes", "groups", "clashes")
    held = {name: sorted(getattr(view, name)()) for name in parts}
    later = graph.copy()
    later.advance(1766280005)
    held["later"] = sorted(later.edges())
    return json.loads(json.dumps([graph.algorithm, graph.options, seq, held]))


def test_every_graph_is_restored_with_its_constraints():
    lines = (Path(__file__).parent / "format-2.jsonl").read_text().splitlines()
    expected, *records = map(json.loads, lines)
    restored = restore({one["offset"]: base64.b64decode(one["value"]) for one in records})
    assert (restored.losses, restored.notes) == ([], {b"filled": "colors"})
    assert {id: described(*graph) for id, graph in restored.graphs.items()} == expected["graphs"]
