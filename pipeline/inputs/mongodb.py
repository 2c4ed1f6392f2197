"""Debezium gives a MongoDB document as a string of extended JSON, which wraps typed values."""

import json
from base64 import b64decode
from typing import Any
from uuid import UUID

import msgspec

from coloring import ColoringError
from pipeline.inputs.logical_types import Convert, finite, moment

_UNWRAP: dict[str, Convert] = {
    "$oid": str,
    "$numberInt": int,
    "$numberLong": int,
    "$numberDouble": lambda text: finite(float(text)),
    "$numberDecimal": str,
    "$date": lambda when: when if isinstance(when, str) else moment(10**6, when),
}
_UUID = "04"  # a subtype of binary data


def document(string: bytes) -> bytes:
    """The plain JSON of the document that a JSON string holds in extended JSON."""
    try:
        return msgspec.json.encode(json.loads(json.loads(string), object_hook=_unwrapped))
    except (ValueError, TypeError, OverflowError, RecursionError) as error:
        raise ColoringError("malformed", f'"after" is not a MongoDB document: {error}') from None


def _unwrapped(value: dict[str, Any]) -> Any:
    if value.keys() == {"$binary", "$type"}:
        is_uuid = value["$type"] == _UUID
        return UUID(bytes=b64decode(value["$binary"])) if is_uuid else value["$binary"]
    name = next(iter(value), "")
    return _UNWRAP[name](value[name]) if name in _UNWRAP else value
