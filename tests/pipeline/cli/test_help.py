"""How the commands describe algorithms, in their help and in the error for a bad algorithm name."""

import re
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from coloring import ALGORITHMS
from coloring.options import OPTIONS
from pipeline.cli import main


@pytest.mark.parametrize("command", ["", "color", "publish", "demo"])
def test_help_lists_every_algorithm_and_option(command):
    text = CliRunner().invoke(main, [*command.split(), "--help"]).stdout
    algorithms, options, example = text[text.index("Algorithms") :].split("\n\n")
    assert set(re.findall(r"^ {4}(\S+)", algorithms, re.M)) == set(ALGORITHMS)
    assert set(re.findall(r"^ {4}(\w+)=", options, re.M)) == set(OPTIONS)
    assert f"dyncolor {command or 'color'} " in example


@pytest.fixture
def edges(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("edges.csv").write_text("1,2\n")


@pytest.mark.usefixtures("edges")
def test_the_example_runs():
    example = CliRunner().invoke(main, ["--help"]).stdout.splitlines()[-1]
    assert CliRunner().invoke(main, shlex.split(example)[1:]).stdout == "vertex,color\n1,1\n2,2\n"


@pytest.mark.usefixtures("edges")
@pytest.mark.parametrize(
    ("line", "blame"),
    [
        ('algorithm = "greedy"', "bad setting algorithm in my.toml: unknown algorithm 'greedy'"),
        ("options = {budget = -1}", "bad setting options in my.toml: budget must be"),
    ],
)
def test_a_bad_value_in_a_file_is_blamed_on_it(line, blame):
    Path("my.toml").write_text(line)
    assert blame in CliRunner().invoke(main, ["color", "edges.csv", "--config=my.toml"]).stderr
