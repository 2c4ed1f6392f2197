"""Turns a record of the edges topic into a checked event, or says why it is refused."""

from __future__ import annotations

import codecs
from typing import Any

import cython  # noqa: F401
import msgspec

from coloring.options import DEFAULT_COMPACT_BUDGET
from pipeline.settings import Settings

# The fields that each update takes, in their order in an entry of `updates`.
UPDATE_FIELDS = {
    "insert": ("u", "v"),
    "delete": ("u", "v"),
    "add_vertex": ("vertex",),
    "remove_vertex": ("vertex",),
    "pin": ("vertex", "color"),
    "unpin": ("vertex",),
    "compact": ("budget",),
}
_OPS = ", ".join([*UPDATE_FIELDS, "create", "drop"])
_JSON_NAMES = {
    bool: "a boolean",
    int: "an integer",
    float: "a decimal number",
    str: "a string",
    list: "an array",
    dict: "an object",
    type(None): "missing or null",
}


class Refusal(Exception):
    """A record, or an entry of its `updates`, that becomes a reject."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.cycle = None  # as a ColoringError has


class Fields(msgspec.Struct, gc=False):
    """A record's known fields. None is typed, because only those that its op uses are checked."""

    graph: Any = None
    op: Any = None
    u: Any = None
    v: Any = None
    updates: Any = None
    vertex: Any = None
    color: Any = None
    budget: Any = None
    algorithm: Any = None
    options: Any = None


class _UpdateTexts(msgspec.Struct):
    updates: msgspec.Raw  # not a list yet: an earlier field of the same name may be anything


_decode_fields = msgspec.json.Decoder(Fields).decode


class Decoder:
    """Checks records against the formats and the limits. Every check raises `Refusal`."""

    def __init__(self, settings: Settings) -> None:
        self._max_bytes = settings.max_event_bytes
        self._max_depth = settings.max_depth
        self._max_id_length = settings.max_id_length
        self._max_updates = settings.max_updates

    def fields(self, value: bytes | None) -> Fields:
        if value is None:
            raise Refusal("malformed", 'the record is a tombstone: use {"op": "drop"} for a graph')
        if len(value) > self._max_bytes:
            raise Refusal("limit", f"the record is over max_event_bytes ({self._max_bytes})")
        if _nests_deeper(value, self._max_depth):
            raise Refusal("limit", f"the JSON nests deeper than max_depth ({self._max_depth})")
        try:
            return _decode_fields(value)
        except (msgspec.DecodeError, UnicodeDecodeError):
            return _decode_unusual(value)

    def graph_id(self, named: object, key: bytes | None) -> str:
        """The body's `graph` decides, and the key stands in where it is absent."""
        if named is not None:
            return self.id(named, "graph")
        if not key:
            raise Refusal("malformed", 'the record has neither a "graph" nor a key')
        try:
            return self.id(key.decode(), "the key")
        except UnicodeDecodeError:
            raise Refusal("malformed", 'there is no "graph", and the key is not UTF-8') from None

    def id(self, value: object, field: str) -> str:
        if type(value) is not str and type(value) is not int:
            raise wrong_type(field, "a string or an integer", value)
        text = str(value)
        if len(text) == 0:
            raise Refusal("malformed", f"{field} is empty")
        if len(text) > self._max_id_length:
            raise Refusal("limit", f"{field} is over max_id_length ({self._max_id_length})")
        return text

    def update(self, fields: Fields) -> list[Any]:
        """The record's one update, in the form of an entry of `updates`."""
        names = _fields_of(fields.op)
        if fields.budget is None:
            fields.budget = DEFAULT_COMPACT_BUDGET
        update = [fields.op, *[getattr(fields, name) for name in names]]
        self._check_update(update)
        return update

    def check_updates(self, updates: Any) -> dict[int, Refusal]:
        """Make every id a string, in place. A bad entry becomes None, and is returned by index."""
        if type(updates) is not list:
            raise wrong_type("updates", "an array", updates)
        entries = updates
        if len(entries) > self._max_updates:
            raise Refusal("limit", f"the record is over max_updates ({self._max_updates})")
        refused = {}
        compacts = 0
        for index in range(len(entries)):
            try:
                self._check_update(entries[index])
                if entries[index][0] == "compact" and (compacts := compacts + 1) > 1:
                    # Many would multiply max_compact_budget, with no commit between them.
                    raise Refusal("limit", "a record may hold only one compact")
            except Refusal as refusal:
                refused[index] = refusal.with_traceback(None)
                entries[index] = None
        return refused

    def _check_update(self, entry: Any) -> None:
        if type(entry) is not list or not entry:
            raise Refusal("malformed", 'an update must be an array such as ["insert", "a", "b"]')
        update = entry
        names = _fields_of(update[0])
        if len(update) != 1 + len(names):
            raise Refusal("malformed", f'the form is ["{update[0]}", {", ".join(names)}]')
        for at in range(1, len(update)):
            name = names[at - 1]
            if name != "color" and name != "budget":
                update[at] = self.id(update[at], name)
            elif type(update[at]) is not int:
                raise wrong_type(name, "an integer", update[at])


def update_texts(value: bytes) -> list[msgspec.Raw]:
    """The entries of a record's `updates`, as their publisher wrote them."""
    record = msgspec.json.decode(value.removeprefix(codecs.BOM_UTF8), type=_UpdateTexts)
    return msgspec.json.decode(record.updates, type=list[msgspec.Raw])


def wrong_type(field: str, wanted: str, value: object) -> Refusal:
    return Refusal("malformed", f"{field} must be {wanted}, but it is {_JSON_NAMES[type(value)]}")


def _fields_of(op: object) -> tuple[str, ...]:
    if type(op) is not str:
        raise wrong_type("op", "a string", op)
    names = UPDATE_FIELDS.get(op)
    if names is not None:
        return names
    if op in ("create", "drop"):
        raise Refusal("malformed", f"{op} needs a record of its own")
    raise Refusal("malformed", f"unknown op {op[:40]!r}: use one of {_OPS}")


def _decode_unusual(value: bytes) -> Fields:
    """Accept a byte-order mark, and name what else is wrong."""
    if not value.strip():
        raise Refusal("malformed", "the record is empty")
    if value.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in value[:2]:
        raise Refusal("malformed", "the record is binary or UTF-16: send JSON in UTF-8")
    try:
        return _decode_fields(value.removeprefix(codecs.BOM_UTF8))
    except UnicodeDecodeError:
        raise Refusal("malformed", "the record is not UTF-8") from None
    except msgspec.ValidationError as error:
        raise Refusal("malformed", f"the record is not a usable JSON object: {error}") from None
    except msgspec.DecodeError as error:
        raise Refusal("malformed", f"the record is not JSON: {error}") from None


def _nests_deeper(text: bytes, max_depth: int) -> bool:
    """Measured before parsing, because the parser's own limit depends on the caller's stack."""
    depth = 0
    for byte in text:
        depth += (byte | 0x20) == ord("{")  # or "["
    if depth <= max_depth:
        return False

    depth = 0
    in_string = False
    escaped = False
    for byte in text:
        if in_string:
            in_string = escaped or byte != ord('"')
            escaped = not escaped and byte == ord("\\")
        elif byte == ord('"'):
            in_string = True
        elif byte == ord("[") or byte == ord("{"):
            depth += 1
            if depth > max_depth:
                return True
        elif byte == ord("]") or byte == ord("}"):
            depth -= 1
    return False
