"""The ops of the edges topic and their fields: the library's updates, and two on whole graphs."""

import cython  # noqa: F401

from coloring.editor import UPDATES, Operand

# An op's code is its place here, so an update has the one that the editor knows.
OPS = {**UPDATES, "create": (Operand("algorithm"), Operand("options")), "drop": ()}
CODES = {name: code for code, name in enumerate(OPS)}
INSERT, DELETE, COMPACT = CODES["insert"], CODES["delete"], CODES["compact"]
CREATE, DROP = CODES["create"], CODES["drop"]
# About how many vertices and edges an op adds, if any.
_GROWTH = {"insert": 1, "add_vertex": 1, "pin": 1, "create": 8, "delete": -1, "remove_vertex": -1}
GROWTH = {CODES[name]: growth for name, growth in _GROWTH.items()}

# The kinds of operand. The last two are for one that is not there, or is of no use.
ID, NUMBER, JSON, ABSENT, UNFIT = range(5)
_OPERANDS = [operand for operands in UPDATES.values() for operand in operands]
# What each field holds, beside `op` and `updates`.
KINDS = {"graph": ID, **{name: ID if least is None else NUMBER for name, least, _ in _OPERANDS}}
KINDS |= {"algorithm": JSON, "options": JSON}
# The JSON that stands in for a field that is absent or null.
DEFAULTS = {name: b"%d" % default for name, _, default in _OPERANDS if default is not None}
DEFAULTS |= {"algorithm": b"null", "options": b"null"}
