"""Decodes the wanted fields of a Protobuf message, and skips the others."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from functools import partial
from struct import unpack
from typing import Any

import cython
from cython import cast
from google.protobuf import descriptor_pool, json_format, message_factory

from pipeline.inputs import logical_types
from pipeline.inputs.cursor import WireCursor
from pipeline.inputs.fields import KEY, WHOLE, Wanted
from pipeline.inputs.proto_files import ProtoField, Types

if not cython.compiled:
    from pipeline.inputs.cursor import MAX_DEPTH

VARINT, EIGHT_BYTES, SIZED, GROUP_START, GROUP_END, FOUR_BYTES = range(6)  # the wire's types
SIGNED, UNSIGNED, ZIGZAG, PACKED_STRUCT, STRING, BYTES, MESSAGE = range(7)
# A scalar's wire type, its kind, and its format for `struct`.
_SCALARS = {
    **dict.fromkeys(("int32", "int64"), (VARINT, SIGNED, "")),
    **dict.fromkeys(("uint32", "uint64", "bool"), (VARINT, UNSIGNED, "")),
    **dict.fromkeys(("sint32", "sint64"), (VARINT, ZIGZAG, "")),
    "fixed32": (FOUR_BYTES, PACKED_STRUCT, "<I"),
    "sfixed32": (FOUR_BYTES, PACKED_STRUCT, "<i"),
    "float": (FOUR_BYTES, PACKED_STRUCT, "<f"),
    "fixed64": (EIGHT_BYTES, PACKED_STRUCT, "<Q"),
    "sfixed64": (EIGHT_BYTES, PACKED_STRUCT, "<q"),
    "double": (EIGHT_BYTES, PACKED_STRUCT, "<d"),
    "string": (SIZED, STRING, ""),
    "bytes": (SIZED, BYTES, ""),
}
_LOGICAL_TYPES: dict[str, logical_types.Convert] = {
    ".confluent.type.Decimal": lambda parts: logical_types.decimal(
        parts.get("value", b""), parts["scale"]
    ),
    ".google.type.Decimal": lambda parts: parts.get("value", "0"),
    ".google.type.Date": lambda parts: date(**parts) if all(parts.values()) else None,
}


class FieldPlan:
    def __init__(self, name: str, is_repeated: bool) -> None:
        self.name, self.is_repeated = name, is_repeated
        self.wire, self.kind, self.format = SIZED, MESSAGE, ""
        self.message: Any = None
        self.convert: Any = None


class MessagePlan:
    def __init__(self) -> None:
        self.fields: dict[int, FieldPlan] = {}  # the wanted fields, by number
        self.unset: list[tuple[str, Any]] = []  # the values of fields that are absent from the wire
        self.maps: list[str] = []  # the map fields, whose entries become an object
        self.nested: list[MessagePlan] = []  # the message types that are declared inside this one


class ProtobufDecoder:
    """`sources` are the files' texts by their import names. The main file is last."""

    def __init__(self, sources: Mapping[str, str], wanted: Wanted) -> None:
        self._types, self._is_key, self._cursor = Types(sources), wanted is KEY, WireCursor()
        self._plans: dict[tuple[str, Wanted], MessagePlan] = {}
        self._file = MessagePlan()
        self._plan_all(self._file, self._types.main, wanted)

    def decode(self, data: bytes, at: int) -> Any:
        """Decode a record, which starts with the indexes that locate its type in the schema.

        An empty list of indexes stands for the file's first message.
        """
        cursor, plan = self._cursor, self._file
        cursor.open(data, at)
        steps = cursor.zigzag()
        for _ in range(max(steps, 1)):
            index = cursor.zigzag() if steps else 0
            if not 0 <= index < len(plan.nested):
                raise ValueError("it names no message of the schema")
            plan = cast(MessagePlan, plan.nested[index])
        return self._message(plan, MAX_DEPTH)

    def _plan_all(self, outer: MessagePlan, names: list[str], wanted: Wanted) -> None:
        for name in names:
            plan = self._plan(name, wanted)
            outer.nested.append(plan)
            self._plan_all(plan, self._types.messages[name].nested, wanted)

    def _plan(self, name: str, wanted: Wanted) -> MessagePlan:
        if (name, wanted) not in self._plans:
            plan = self._plans[name, wanted] = MessagePlan()
            for field in self._types.messages[name].fields:
                if (inside := wanted.member(field.name)) is not None:
                    self._plan_field(plan, field, name, inside)
        return self._plans[name, wanted]

    def _plan_field(
        self, plan: MessagePlan, declared: ProtoField, scope: str, wanted: Wanted
    ) -> None:
        field = plan.fields[declared.number] = FieldPlan(declared.name, declared.is_repeated)
        name = declared.type
        name = name if name in _SCALARS else self._types.resolve(name, scope)
        if name in _SCALARS:
            field.wire, field.kind, field.format = _SCALARS[name]
            is_quoted = self._is_key and name.endswith("64")  # as in Protobuf's own JSON
            field.convert = bool if name == "bool" else str if is_quoted else None
        elif name in self._types.enums:
            field.wire, field.kind = VARINT, SIGNED
            field.convert = partial(_symbol, self._types.enums[name])
        elif name.startswith(".google.protobuf."):
            known = descriptor_pool.Default().FindMessageTypeByName(name[1:])
            field.kind = BYTES
            field.convert = partial(_well_known, message_factory.GetMessageClass(known))
            return
        else:
            is_map = self._types.messages[name].is_map_entry
            plan.maps += [declared.name] * is_map
            field.message = self._plan(name, WHOLE if is_map or name in _LOGICAL_TYPES else wanted)
            field.convert = _LOGICAL_TYPES.get(name)
            return
        if declared.has_presence or declared.is_repeated:
            return
        if field.wire != SIZED and wanted.takes_zero:
            plan.unset.append((field.name, 0 if field.convert is None else field.convert(0)))
        elif self._is_key:
            plan.unset.append((field.name, ""))

    def _message(self, plan: MessagePlan, depth: int) -> Any:
        if depth == 0:
            raise ValueError("it nests too deep")
        cursor = self._cursor
        values: dict[str, Any] = {}
        while cursor.at < cursor.stop:
            tag = cursor.varint()
            field = plan.fields.get(tag >> 3)
            if field is None:
                self._skip(tag & 7, depth)
            elif field.is_repeated:
                self._add_items(values.setdefault(field.name, []), field, tag & 7, depth)
            else:
                values[field.name] = self._value(field, tag & 7, depth)
        for name, value in plan.unset:
            values.setdefault(name, value)
        for name in plan.maps:
            if name in values:
                values[name] = {str(one.get("key", "")): one.get("value") for one in values[name]}
        return values

    def _add_items(self, items: list[Any], field: FieldPlan, wire: int, depth: int) -> None:
        if wire == field.wire or wire != SIZED:
            items.append(self._value(field, wire, depth))
            return
        stop = self._narrow()  # numbers may be packed
        while self._cursor.at < self._cursor.stop:
            items.append(self._value(field, field.wire, depth))
        self._cursor.stop = stop

    def _value(self, field: FieldPlan, wire: int, depth: int) -> Any:
        cursor, kind = self._cursor, field.kind
        value: Any
        if wire != field.wire:
            raise ValueError(f"{field.name} has another wire type than the schema says")
        if kind == STRING:
            value = cursor.string(cursor.varint())
        elif kind == BYTES:
            value = cursor.take(cursor.varint())
        elif kind == ZIGZAG:
            value = cursor.zigzag()
        elif kind == PACKED_STRUCT:
            packed = cursor.take(4 if wire == FOUR_BYTES else 8)
            value = logical_types.finite(unpack(field.format, packed)[0])
        elif kind == MESSAGE:
            stop = self._narrow()
            value, cursor.stop = self._message(field.message, depth - 1), stop
        else:
            value = number = cursor.varint()
            if kind == SIGNED and number >> 63:
                value -= 2**64
        return value if field.convert is None else field.convert(value)

    def _narrow(self) -> int:
        """Limit the cursor to the length-delimited value that is next. Returns the old limit."""
        cursor, stop = self._cursor, self._cursor.stop
        start = cursor.skip(cursor.varint())
        cursor.stop = cursor.at
        cursor.at = start
        return stop

    def _skip(self, wire: int, depth: int) -> None:
        cursor = self._cursor
        if wire == VARINT:
            cursor.varint()
        elif wire == SIZED:
            cursor.skip(cursor.varint())
        elif wire in (FOUR_BYTES, EIGHT_BYTES):
            cursor.skip(4 if wire == FOUR_BYTES else 8)
        elif wire == GROUP_START and depth > 0:
            inner = cursor.varint() & 7
            while inner != GROUP_END:
                self._skip(inner, depth - 1)
                inner = cursor.varint() & 7
        else:
            raise ValueError("a field has an unknown wire type")


def _symbol(symbols: dict[int, str], number: int) -> str | int:
    return symbols.get(number, number)


def _well_known(message_class: Any, data: bytes) -> Any:
    return json_format.MessageToDict(message_class.FromString(data))
