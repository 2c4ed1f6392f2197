"""format-N.jsonl is a state log that uses the features that format N added.

Never regenerate these files, because users have such logs.
"""

import base64
import json
from pathlib import Path

from tests.support.driver import restore


def described(graph, seq):
    view = graph._editor.view(True, True)
    held = {"colors": sorted(view.colors()), "edges": sorted(view.edges())}
    for name in ("pins", "lists", "sizes", "groups", "clashes"):
        held[name] = sorted(view.facts(name))
    later = graph.copy()
    later.advance(1766280005)
    held["later"] = sorted(later.edges())
    return json.loads(json.dumps([graph.algorithm, graph.options, seq, held]))


def restored_whole(version):
    lines = Path(__file__).with_name(f"format-{version}.jsonl").read_text().splitlines()
    expected, *records = map(json.loads, lines)
    restored = restore({one["offset"]: base64.b64decode(one["value"]) for one in records})
    assert restored.losses == []
    assert {id: described(*one[:2]) for id, one in restored.graphs.items()} == expected["graphs"]
    return restored


def test_format_2_is_restored_with_its_rules():
    restored = restored_whole(2)
    assert restored.metadata == {b"filled": "colors"}
    assert {graph.revision for graph in restored.graphs.values()} == {1}


def test_format_3_is_restored_with_its_late_edges_notes_watermark_and_revisions():
    restored = restored_whole(3)
    assert restored.metadata == {b"icalls": True, b"topics": {"edges": ["coloring.edges", "id", 4]}}
    assert restored.progress.watermark == 1766280001_000000
    assert restored.graphs["exams"].revision == 41
