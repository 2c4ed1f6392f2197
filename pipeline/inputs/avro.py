"""Decodes the wanted fields of an Avro record, and skips the others.

A library would decode every field, at several times the cost of the whole update. It would also
fail on a bad default or a bad value in a field that is not needed.
"""

from __future__ import annotations

import json
from collections.abc import Iterable
from struct import unpack
from typing import Any

import cython
from cython import cast

from pipeline.inputs import logical_types
from pipeline.inputs.cursor import WireCursor
from pipeline.inputs.fields import KEY, WHOLE, Wanted

if not cython.compiled:
    from pipeline.inputs.cursor import MAX_DEPTH

NULL_TYPE, BOOLEAN, INTEGER, REAL, BYTES, STRING, FIXED, ENUM, UNION, RECORD, ARRAY, MAP = range(12)
_KINDS = {
    "null": NULL_TYPE, "boolean": BOOLEAN, "int": INTEGER, "long": INTEGER, "float": REAL,
    "double": REAL, "bytes": BYTES, "string": STRING, "fixed": FIXED, "enum": ENUM,
    "record": RECORD, "error": RECORD, "array": ARRAY, "map": MAP,
}  # fmt: skip
_SIZES = {"boolean": 1, "float": 4, "double": 8}


class Node:
    """The plan for reading one value, or for skipping a value that is not wanted."""

    def __init__(self, kind: int, is_wanted: bool) -> None:
        self.kind, self.is_wanted, self.size = kind, is_wanted, 0
        self.names: list[str] = []  # a record's fields, or an enum's symbols
        # A record's fields, a union's branches, or the type of a collection's items.
        self.inner: list[Node] = []
        self.convert: Any = None


class AvroDecoder:
    """`sources` are the schemas as JSON text. Each comes after the schemas that it refers to."""

    def __init__(self, sources: Iterable[str], wanted: Wanted) -> None:
        # Each named type's schema, and the namespace inside it.
        self._named: dict[str, tuple[Any, str]] = {}
        self._nodes: dict[tuple[str, Wanted | None], Node] = {}  # the plans for those named types
        self._is_key, self._cursor, self._spare_items = wanted is KEY, WireCursor(), 0
        *others, main = [json.loads(text) for text in sources]
        for schema in others:
            self._plan(schema, "", None)
        self._root = self._plan(main, "", wanted)

    def decode(self, data: bytes, at: int) -> Any:
        self._cursor.open(data, at)
        # A null takes no bytes, so a tiny record could claim any number of items.
        self._spare_items = len(data) + 1024
        return self._read(self._root, MAX_DEPTH)

    def _plan(self, schema: Any, space: str, wanted: Wanted | None) -> Node:
        if isinstance(schema, list):
            union = Node(UNION, wanted is not None)
            union.inner = [self._plan(branch, space, wanted) for branch in schema]
            return union
        if isinstance(schema, str):
            schema = {"type": schema}
        kind = schema["type"]
        if not isinstance(kind, str):
            return self._plan(kind, space, wanted)
        if kind not in _KINDS:
            name = f"{space}.{kind}" if f"{space}.{kind}" in self._named else kind.lstrip(".")
            if name not in self._named:
                raise ValueError(f"it does not define the type {kind}")
            return self._nodes.get((name, wanted)) or self._plan(*self._named[name], wanted)
        return self._new_node(schema, space, wanted)

    def _new_node(self, schema: Any, space: str, wanted: Wanted | None) -> Node:
        node = Node(_KINDS[schema["type"]], wanted is not None)
        if node.kind in (RECORD, ENUM, FIXED):
            space, name = schema.get("namespace", space) or "", schema["name"]
            name = (name if "." in name else f"{space}.{name}").lstrip(".")
            space = name.rpartition(".")[0]
            self._named[name], self._nodes[name, wanted] = (schema, space), node
        node.size = schema["size"] if node.kind == FIXED else _SIZES.get(schema["type"], 0)
        if wanted is not None:
            node.convert = logical_types.of_avro(schema, self._is_key)
        if node.kind == ENUM:
            node.names = list(schema["symbols"])
        elif node.kind == RECORD:
            for field in schema["fields"]:
                inner = self._plan(field["type"], space, wanted and wanted.member(field["name"]))
                node.names.append(field["name"])
                node.inner.append(inner)
        elif node.kind >= ARRAY:
            inside = schema["items" if node.kind == ARRAY else "values"]
            node.inner = [self._plan(inside, space, wanted and WHOLE)]
        return node

    def _read(self, node: Node, depth: int) -> Any:
        if depth == 0:
            raise ValueError("it nests too deep")
        if node.kind == UNION:
            return self._read(cast(Node, self._choice(node.inner)), depth - 1)
        if node.kind == RECORD:
            value = self._record(node, depth - 1)
        elif node.kind >= ARRAY:
            value = self._collection(node, depth - 1)
        else:
            value = self._scalar(node)
        return value if node.convert is None else node.convert(value)

    def _scalar(self, node: Node) -> Any:
        cursor, kind = self._cursor, node.kind
        if kind == ENUM:
            return self._choice(node.names)
        if kind == INTEGER:
            number = cursor.zigzag()
            return number if node.is_wanted else None
        size = cursor.zigzag() if kind in (BYTES, STRING) else node.size
        if kind == NULL_TYPE or not node.is_wanted:
            cursor.skip(size)
            return None
        if kind == STRING:
            return cursor.string(size)
        if kind == REAL:
            return logical_types.finite(unpack("<f" if size == 4 else "<d", cursor.take(size))[0])
        return cursor.take(size) != b"\0" if kind == BOOLEAN else cursor.take(size)

    def _record(self, node: Node, depth: int) -> Any:
        values: Any = {} if node.is_wanted else None
        for index in range(len(node.inner)):
            field = cast(Node, node.inner[index])
            value = self._read(field, depth)
            if field.is_wanted:
                values[node.names[index]] = value
        return values

    def _collection(self, node: Node, depth: int) -> Any:
        """Items come in blocks. A negative count is followed by the block's size in bytes."""
        cursor, names, items = self._cursor, [], []
        while count := cursor.zigzag():
            if count < 0:
                cursor.zigzag()
            if not -self._spare_items <= count <= self._spare_items:
                raise ValueError("it has more items than bytes")
            self._spare_items -= abs(count)
            for _ in range(abs(count)):
                if node.kind == MAP:
                    names.append(cursor.take(cursor.zigzag()))
                items.append(self._read(cast(Node, node.inner[0]), depth))
        if node.kind == MAP and node.is_wanted:
            return dict(zip(map(bytes.decode, names), items, strict=True))
        return items

    def _choice(self, choices: list[Any]) -> Any:
        index = self._cursor.zigzag()
        if not 0 <= index < len(choices):
            raise ValueError("it has an invalid index into a union or an enum")
        return choices[index]
