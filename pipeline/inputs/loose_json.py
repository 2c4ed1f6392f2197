"""Repairs JSON that a strict parser or our reader refuses, but that has only one meaning."""

import json

import msgspec

from coloring import ColoringError
from coloring.editor import OPTIONS
from pipeline.inputs import connect
from pipeline.inputs.fields import EVENT_FIELDS, Wanted
from pipeline.inputs.logical_types import finite

_NAMES = {*EVENT_FIELDS, *OPTIONS}


def repaired_event(value: bytes, wanted: Wanted) -> bytes | None:
    """The event without a Connect envelope, NaN or upper-case names, or None if it had none."""
    constants: list[str] = []

    def constant(text: str) -> float | None:
        constants.append(text)
        return _number(text)

    try:
        whole = json.loads(value.decode("utf-8-sig"), parse_constant=constant)
        event = connect.payload(whole, wanted)
        if event is not whole and isinstance(event, str):
            event = json.loads(event, parse_constant=constant)
        if not isinstance(event, dict):
            return None
        lowered = {name.lower(): event[name] for name in event if name.lower() in _NAMES}
        is_odd = event is not whole or constants or lowered.keys() - event
        return msgspec.json.encode(lowered | event) if is_odd else None
    except ColoringError:
        raise
    except (ValueError, RecursionError):
        return None


def in_plain_json(value: bytes) -> bytes:
    """The JSON without a byte-order mark, and with no number that some parsers refuse."""
    try:
        text = value.decode("utf-8-sig")
        return msgspec.json.encode(json.loads(text, parse_float=_number, parse_constant=_number))
    except (ValueError, RecursionError) as error:
        raise ColoringError("malformed", f"the record is not JSON: {error}") from None


def _number(text: str) -> float | None:
    """NaN is how pandas writes a missing value, so it becomes null."""
    return None if text == "NaN" else round(finite(float(text)), 50)
