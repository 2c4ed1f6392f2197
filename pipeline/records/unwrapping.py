"""Undoes what serializers do to keys and events, where that has only one meaning."""

import json
from collections.abc import Collection
from typing import Any

import msgspec

from coloring import ColoringError

FRAME_BYTES = 5  # a schema registry's: a zero, and the schema's id


def is_framed(data: bytes) -> bool:
    """No registry has the id 0, nor one of 2**24, which is how UTF-16 would look."""
    return data[:2] == b"\0\0" and any(data[2:FRAME_BYTES]) and len(data) >= FRAME_BYTES


def graph_in_key(key: bytes) -> Any:
    """The id that a key holds, as text, as JSON, or as Kafka's serializers write an integer."""
    if key[0] < ord(" ") and (len(key) == 4 or (len(key) == 8 and not any(key[:FRAME_BYTES]))):
        return int.from_bytes(key)
    if key[0] in b'"{\0':
        inside = key[FRAME_BYTES:] if is_framed(key) and len(key) != 8 else key
        try:
            value = _payload(msgspec.json.decode(inside))
        except (msgspec.DecodeError, UnicodeDecodeError, RecursionError):
            pass
        else:
            fields = list(value.values()) if isinstance(value, dict) else [value]
            if len(fields) != 1:
                raise _bad_key(f"has {len(fields)} fields: name the graph in the record")
            return fields[0]
    if key[0] == 0 or (key[0] < ord(" ") and len(key) == 8):
        raise _bad_key("is binary: write keys as text, or name the graph in the record")
    try:
        return key.decode()
    except UnicodeDecodeError:
        raise _bad_key("is not UTF-8") from None


def mended(value: bytes, names: Collection[str]) -> bytes | None:
    """The event without a frame, an envelope, NaN or upper-case `names`, if it had any of them."""
    constants: list[str] = []
    try:
        text = value[FRAME_BYTES:] if is_framed(value) else value
        whole = json.loads(text.decode("utf-8-sig"), parse_constant=constants.append)
        event = _payload(whole)
        if event is not whole and isinstance(event, str):
            event = json.loads(event, parse_constant=constants.append)
        if not isinstance(event, dict):
            return None
        lowered = {name.lower(): event[name] for name in event if name.lower() in names}
        is_odd = text is not value or event is not whole or constants or lowered.keys() - event
        return msgspec.json.encode(lowered | event) if is_odd else None
    except (ValueError, RecursionError):
        return None


def in_plain_json(value: bytes) -> bytes:
    """Without a byte-order mark, and with null for numbers that not every parser takes."""

    def number(text: str) -> float | None:
        return round(float(text), 50) if abs(float(text)) < 1e99 else None

    try:
        text = value.decode("utf-8-sig")
        return msgspec.json.encode(json.loads(text, parse_float=number, parse_constant=number))
    except (ValueError, RecursionError) as error:
        cause = "set schema_registry_url" if is_framed(value) else error
        raise ColoringError("malformed", f"the record is not JSON: {cause}") from None


def _payload(value: Any) -> Any:
    """What is inside Kafka Connect's envelope, if it is one."""
    is_envelope = isinstance(value, dict) and value.keys() == {"schema", "payload"}
    return value["payload"] if is_envelope else value


def _bad_key(fault: str) -> ColoringError:
    return ColoringError("malformed", f'there is no "graph", and the key {fault}')
