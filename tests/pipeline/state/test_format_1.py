"""format-1.jsonl is a state log from the first release. Never regenerate it: users have such logs.

The log has a trimmed start, snapshots in chunks, journal entries after the snapshots, and an entry
that is split into parts.
"""

import base64
import json
from pathlib import Path

from tests.support.driver import Driver, insert, restore

LINES = (Path(__file__).parent / "format-1.jsonl").read_text(encoding="utf-8").splitlines()
EXPECTED, *RECORDS = map(json.loads, LINES)
LOG = {record["offset"]: base64.b64decode(record["value"]) for record in RECORDS}


def test_every_graph_is_restored_as_subscribers_were_told():
    restored = restore(LOG)
    assert restored.losses == []
    assert restored.progress.edges == {0: EXPECTED["next_offset"]}
    assert {
        graph_id: {
            "algorithm": graph.algorithm,
            "options": graph.options,
            "seq": seq,
            "colors": graph.colors(),
            "pins": graph.pins(),
            "edges": sorted(map(sorted, graph.edges())),
        }
        for graph_id, (graph, seq, _) in restored.graphs.items()
    } == EXPECTED["graphs"]


def test_every_graph_goes_on_from_there():
    driver = Driver(LOG)
    for graph_id, expected in EXPECTED["graphs"].items():
        changes, rejects = driver.send(insert("new", "newer", graph_id))
        is_silent = expected["options"].get("emit_changes") is False
        assert [change["seq"] for change in changes] == [expected["seq"] + 1] * (not is_silent)
        assert rejects == []
