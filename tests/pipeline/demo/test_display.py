import io

from rich.console import Console

from pipeline import ChangeRecord, ColorChange, RejectRecord, Source
from pipeline.demo.counts import Counts
from pipeline.demo.display import LiveDisplay, PlainDisplay

HOSTILE = "[red]\x1b[2J\n"
SHOWN = r"[red]\x1b[2J\n"
SOURCE = Source(0, 0)
RECORDS = [
    ChangeRecord(HOSTILE, 1, SOURCE, [ColorChange(v, 1, None) for v in ("a", "b", HOSTILE)]),
    ChangeRecord(HOSTILE, 2, SOURCE, [ColorChange("a", 2, 1), ColorChange("b", None, 1)]),
    RejectRecord(HOSTILE, "self_loop", HOSTILE, SOURCE, ""),
]


def counts_of(records):
    counts = Counts()
    for record in records:
        counts.add(record)
    return counts


def test_the_counts_follows_the_records():
    graph = counts_of(RECORDS).graphs[HOSTILE]
    assert (graph.class_sizes, graph.recolorings, graph.rejects) == ({1: 1, 2: 1}, 1, 1)
    assert not counts_of([*RECORDS, ChangeRecord(HOSTILE, 3, SOURCE, [], dropped=True)]).graphs


def test_plain_lines_show_ids_as_text(capsys):
    PlainDisplay(Counts()).show(RECORDS)
    assert capsys.readouterr().out.splitlines() == [
        f"{SHOWN} #1  a new->1  b new->1  {SHOWN} new->1",
        f"{SHOWN} #2  a 1->2  b 1->gone",
        f"{SHOWN} rejected, self_loop: {SHOWN}",
    ]


def test_the_panel_shows_ids_as_text():
    console = Console(file=io.StringIO(), force_terminal=True, width=100, height=30)
    with LiveDisplay(counts_of(RECORDS), console, lines_above=0) as display:
        display.show(RECORDS)
    assert SHOWN in console.file.getvalue()
    assert "\x1b[2J" not in console.file.getvalue()
