"""Real graph files. They are not part of the project, so tests skip where they are absent."""

import csv
import os
from pathlib import Path

import pytest

_BESIDE_CHECKOUT = Path(__file__).parents[3] / "shared" / "graphs"
FOLDER = Path(os.environ.get("DYNCOLOR_GRAPHS", _BESIDE_CHECKOUT))


def real_graph(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is absent: point DYNCOLOR_GRAPHS at the folder of real graphs")
    return path


def listed_files(index):
    """The rows of the TSV file `index`, a path relative to `FOLDER`, as pytest parameters."""
    if not (FOLDER / index).exists():
        return [pytest.param(None, marks=pytest.mark.skip(f"{index} is absent"))]
    with (FOLDER / index).open(encoding="utf-8", newline="") as lines:
        return [pytest.param(row, id=row["file"]) for row in csv.DictReader(lines, delimiter="\t")]
