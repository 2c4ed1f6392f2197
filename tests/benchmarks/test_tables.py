"""Benchmarks write their own tables into the docs."""

import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks import tables
from benchmarks.streaming.report import scenario_table
from benchmarks.streaming.scenarios import SCENARIOS

PAGE = """Before.
<!-- table: cells-late -->
old
<!-- /table -->
Between.
<!-- table: cells -->
old
<!-- /table -->
After.
"""


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "DOCS", tmp_path)
    monkeypatch.setattr(tables, "BUILD", tmp_path / "build")
    monkeypatch.setattr(tables, "MODE", "compiled")
    (page := tmp_path / "page.md").write_text(PAGE)
    return page


def test_each_marker_has_a_benchmark_and_each_table_one_marker():
    sources = "".join(path.read_text() for path in tables.ROOT.glob("benchmarks/**/*.py"))
    published = re.findall(r'publish_table\(\s*"(.+?)"', sources)
    published += [name for name, scenario in SCENARIOS.items() if not scenario.is_for_tuning]
    docs = "".join(path.read_text() for path in tables.DOCS.glob("*.md"))
    marked = [name for name, _ in tables.MARKED_TABLE.findall(docs)]
    assert sorted(marked) == sorted(published) == sorted(set(published))
    assert docs.count("<!-- table:") == docs.count("<!-- /table -->") == len(marked)


def readme_figures(folder):
    return dict(tables.MARKED_TABLE.findall((folder / "README.md").read_text()))["headlines"]


def test_the_readme_has_the_figures_of_the_docs():
    assert readme_figures(tables.ROOT).strip() == tables.headline_table()


def test_a_new_figure_reaches_the_readme(tmp_path, monkeypatch):
    shutil.copy(tables.ROOT / "README.md", tmp_path)
    monkeypatch.setattr(tables, "DOCS", shutil.copytree(tables.DOCS, tmp_path / "docs"))
    monkeypatch.setattr(tables, "MODE", "compiled")
    rows = [("SIGTERM, s", 1, 2), ("SIGKILL, s", "3.5 (3 to 4)", "77 (70 to 80)")]
    tables.publish_table("takeover", tables.markdown(["", "Kafka Streams", "dyncolor"], rows), True)
    assert "| 77 s | Kafka Streams 3.5 s |" in readme_figures(tmp_path)


def test_a_full_run_replaces_only_its_own_table(page):
    for text in "first", r"new \1":
        tables.publish_table("cells", text, is_full=True)
    assert page.read_text() == PAGE.replace("cells -->\nold", "cells -->\n\nnew \\1\n")
    assert tables.image_path("plot", is_full=True) == page.parent / "img" / "plot.png"


@pytest.mark.parametrize(("is_full", "mode"), [(False, "compiled"), (True, "interpreted")])
def test_any_other_run_only_prints(page, monkeypatch, capsys, is_full, mode):
    monkeypatch.setattr(tables, "MODE", mode)
    tables.publish_table("cells", "new", is_full)
    assert page.read_text() == PAGE
    assert "new" in capsys.readouterr().out
    assert tables.image_path("plot", is_full).parent == tables.BUILD


def test_a_table_with_no_marker_is_printed_before_the_error(page, capsys):
    with pytest.raises(LookupError, match="table: cell -->"):
        tables.publish_table("cell", "new", is_full=True)
    assert "new" in capsys.readouterr().out


def test_benchmarks_that_end_together_keep_each_others_tables(page):
    names = [f"table-{number}" for number in range(100)]
    page.write_text("".join(f"<!-- table: {name} -->\n<!-- /table -->\n" for name in names))
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda name: tables.replace_table(page.parent, name, name), names))
    assert [text.strip() for _, text in tables.MARKED_TABLE.findall(page.read_text())] == names


@pytest.mark.parametrize(
    ("ratio", "title", "cell"),
    [("lead", "a over this", "4 (2 to 5)"), ("share", "this over a", "0.25 (0.2 to 0.5)")],
)
def test_a_scenario_has_the_spread_and_the_ratio_by_round(ratio, title, cell):
    rates = {"a": [2000, 8000, 15_000], "b": [1000, 2000, 3000]}
    trials = {name: [{"rate": rate, "hidden": 1} for rate in rates[name]] for name in rates}
    assert scenario_table(trials, ["rate"], ratio).splitlines()[:4] == [
        f"|  | rate | {title} |",
        "| --- | --: | --: |",
        "| a | 8,000 (2,000 to 15,000) |  |",
        f"| b | 2,000 (1,000 to 3,000) | {cell} |",
    ]
