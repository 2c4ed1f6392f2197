"""The table of formats, and the choice among them.

A format's module has `recognizes(text)`, which judges the sample, and `read(reading)`, which
yields batches. Content decides first, then the file's name. What is left is a table of edges only
if `table/ends.py` finds the evidence for one.
"""

import importlib
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.files.formats.foreign import refuse_foreign
from pipeline.files.reading import Batch, Reading
from pipeline.files.text import Text


class Format(NamedTuple):
    module: str
    title: str
    suffixes: tuple[str, ...] = ()
    """Names that settle the format where the content does not."""
    has_times: bool = False


FORMATS = {
    "graphml": Format("graphml", "GraphML", (".graphml",), has_times=True),
    "gexf": Format("gexf", "GEXF", (".gexf",), has_times=True),
    "json": Format("node_link", "JSON graph"),
    "jsonl": Format("events", "JSON lines", (".jsonl", ".ndjson")),
    "mtx": Format("matrix_market", "Matrix Market"),
    "konect": Format("konect", "KONECT", has_times=True),
    "pajek": Format("pajek", "Pajek", (".paj",)),
    "gml": Format("gml", "GML", (".gml",), has_times=True),
    "dot": Format("dot", "DOT"),
    "dimacs": Format("dimacs", "DIMACS", (".col", ".clq", ".dimacs")),
    "seq": Format("seq", "update sequence", (".seq",)),
    "metis": Format("metis", "METIS", (".graph", ".metis")),
    "matrix": Format("adjacency_matrix", "adjacency matrix"),
    "multiline": Format("multiline_list", "multiline adjacency list"),
    "sif": Format("sif", "SIF"),
    "groups": Format("group_list", "groups", (".stu",)),
    "adjacency": Format("adjacency_list", "adjacency list", (".adjlist",)),
    "edges": Format("edge_table", "edge list", has_times=True),
    "csv": Format("edge_table", "CSV", has_times=True),
    "semicolons": Format("edge_table", "CSV with semicolons", has_times=True),
    "pipes": Format("edge_table", "CSV with pipes", has_times=True),
    "tsv": Format("edge_table", "TSV", has_times=True),
}

# These have no signature, so that --columns is better evidence than their shape or their name.
_TOLD_BY_SHAPE = ("metis", "seq", "matrix", "multiline", "sif", "groups", "adjacency")


def choose(reading: Reading) -> str:
    """The name of the file's format, checked against the flags."""
    text, options = reading.text, reading.options
    if text.is_whole and not "".join(text.sample).strip():
        raise InputError(f"{text.name} is empty")
    if options.format and options.format not in FORMATS:
        raise InputError(f"unknown format {options.format!r}: use one of {', '.join(FORMATS)}")
    name = options.format or _recognize(text, has_columns=bool(options.columns))
    if name == "adjacency" and _module("multiline").recognizes(text):
        name = "multiline"
    if not name or FORMATS[name].module == "edge_table":
        from pipeline.files.table.delimiter import table_format

        name = table_format(text, wanted=name)
    elif options.columns and (name != "mtx" or "group" not in options.columns.lower()):
        raise InputError(
            f"--columns is for edge lists and CSV, and {text.name} is {FORMATS[name].title}: "
            "leave it out, or add --format edges"
        )
    if reading.timed and not FORMATS[name].has_times:
        raise reading.no_times(f"it is {FORMATS[name].title}")
    reading.options = options._replace(format=name)
    return name


def reader(name: str) -> Callable[[Reading], Iterator[Batch]]:
    return _module(name).read


def _module(name: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{FORMATS[name].module}")


def _recognize(text: Text, has_columns: bool) -> str | None:
    candidates = [
        name
        for name, format in FORMATS.items()
        if format.module != "edge_table" and not (has_columns and name in _TOLD_BY_SHAPE)
    ]
    for name in candidates:
        if _module(name).recognizes(text):
            return name
    refuse_foreign(text)
    return next((name for name in candidates if text.suffix in FORMATS[name].suffixes), None)
