"""Text formats that are not read, so that a message can say what such a file is."""

import re

from pipeline.errors import InputError
from pipeline.files.text import Text

_CONVERT = "convert it to GraphML or a list of edges"
_SIGNATURES = {
    r"(?i)<(!doctype html|html|table)": "a web page: download the raw file",
    r"<(\?xml|!--|!DOCTYPE|\w+\s+xmlns)": "XML, but neither GraphML nor GEXF",
    r'\{\s*"|\[\s*[\[{"]': "a JSON document or a printed list, but neither a node-link graph "
    "nor JSON lines of events: write one of those, or CSV",
    r"(?i)nodedef>": "GDF: export it as GraphML or GEXF",
    r"(?i)dl\s+n\s*=": "UCINET DL: export it as Pajek",
    r"(?i)\*node (data|properties)": "Netdraw's VNA: export it as Pajek",
    r">>(di)?(graph|sparse)6<<|[:&]?[?-~]+\n*$": f"one word, or graph6 or sparse6: {_CONVERT}",
    r"(#.*\n)*LEDA\.GRAPH": f"LEDA: {_CONVERT}",
    r"\(tlp\s": f"Tulip's TLP: {_CONVERT}",
    r"NAME\s*:.*\n(COMMENT|TYPE)\s*:": f"TSPLIB: {_CONVERT}",
    r"(graph|flowchart) (T[BD]|BT|LR|RL)\b": f"Mermaid: {_CONVERT}",
    r"[╙╟]── ": f"a drawing of a graph: {_CONVERT}",
    r"\\(begin|documentclass)\b": f"LaTeX: {_CONVERT}",
}


def refuse_foreign(text: Text) -> None:
    start = "\n".join(text.sample[:20]).lstrip()
    found = [what for signature, what in _SIGNATURES.items() if re.match(signature, start)]
    if _is_trivial_graph_format(text):
        found.append("in Trivial Graph Format: keep only the edges, which follow the line #")
    if found:
        raise InputError(f"{text.name} is {found[0]} (--format overrides this)")


def _is_trivial_graph_format(text: Text) -> bool:
    """Vertices with any labels, a line `#`, and then edges among those vertices."""
    rows = list(filter(None, map(str.split, text.sample)))
    if ["#"] not in rows[1:-1]:
        return False
    above, below = rows[: (middle := rows.index(["#"], 1))], rows[middle + 1 :]
    ids = {row[0] for row in above}
    are_vertices = len(ids) == len(above) and not any(
        row[1] in ids and row[1] != row[0] for row in above if len(row) == 2
    )
    is_declared = all(len(row) > 1 and ids.issuperset(row[:2]) for row in below)
    return (are_vertices or text.suffix == ".tgf") and is_declared
