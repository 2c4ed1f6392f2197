"""Converts the numbers and bytes of decimal, date and time columns to what they stand for.

A decimal becomes its digits and a time becomes ISO 8601, whichever format carried them. So an id
reads as the database prints it, and no unit is left to guess.
"""

from base64 import b64decode
from collections.abc import Callable, Mapping
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import partial
from math import copysign
from operator import index
from typing import Any
from uuid import UUID

Convert = Callable[[Any], Any]

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MAX_SCALE = 2**14  # PostgreSQL's largest scale, which is the number of digits after the point
_TOO_LARGE = 1e30


def of_avro(schema: Mapping[str, Any], is_key: bool) -> Convert | None:
    """The converter for an Avro schema's logical type, or None if it needs none.

    As Avro specifies, a logical type that does not fit its base type is ignored.
    """
    name, base = schema.get("logicalType", ""), schema["type"]
    if name == "decimal" and base in ("bytes", "fixed"):
        return partial(_exact if is_key else decimal, scale=int(schema.get("scale", 0)))
    if name == "uuid" and base in ("string", "fixed"):
        return _uuid
    times = _AVRO_TIMES if is_key else _AVRO_TIMES | _AVRO_NANOS
    if name in times and base in ("int", "long"):
        return times[name]
    parameters = schema.get("connect.parameters", {})
    return None if is_key else of_connect(schema.get("connect.name"), parameters)


def of_connect(name: str | None, parameters: Mapping[str, str]) -> Convert | None:
    """The converter for a Kafka Connect schema of this name, or None if it needs none."""
    if name == "org.apache.kafka.connect.data.Decimal":
        return partial(decimal, scale=int(parameters.get("scale", 0)))
    return _CONNECT.get(name or "")


def decimal(unscaled: bytes | str | int | Decimal, scale: int) -> int | str:
    """A decimal's digits. JSON carries `unscaled` in base64, or as a number under `NUMERIC`."""
    if abs(scale) > _MAX_SCALE:
        raise ValueError(f"a decimal has the scale {scale}")
    if isinstance(unscaled, str):
        unscaled = b64decode(unscaled, validate=True)
    number = _exact(unscaled, scale) if isinstance(unscaled, bytes) else Decimal(str(unscaled))
    if abs(number.adjusted()) > _MAX_SCALE:
        raise ValueError("a decimal has too many digits")
    digits = f"{number:.{max(scale, 0)}f}"
    return int(digits) if scale <= 0 and len(digits) < 100 else digits


def moment(nanos_per_unit: int, count: int, epoch: datetime = _EPOCH) -> datetime | str:
    """The time `count` units after the epoch, or text if that is out of range.

    A database's `infinity` is out of range. It is refused only if it is used as an event's time.
    """
    try:
        return epoch + timedelta(microseconds=index(count) * nanos_per_unit // 1000)
    except OverflowError:
        return f"{count * nanos_per_unit} ns from 1970"


def _exact(unscaled: bytes, scale: int) -> Decimal:
    return Decimal(f"{int.from_bytes(unscaled, signed=True)}E{-scale}")


def _day(days: int) -> date | str:
    midnight = moment(86_400 * 10**9, days)
    return midnight if isinstance(midnight, str) else midnight.date()


def _time_of_day(nanos_per_unit: int, count: int) -> time:
    return (_EPOCH + timedelta(microseconds=count * nanos_per_unit // 1000)).time()


def _uuid(value: str | bytes) -> UUID | str | bytes:
    try:
        return UUID(value) if isinstance(value, str) else UUID(bytes=value)
    except ValueError:
        return value


_MILLIS, _MICROS, _NANOS = partial(moment, 10**6), partial(moment, 1000), partial(moment, 1)
_LOCAL = _EPOCH.replace(tzinfo=None)
_AVRO_TIMES: dict[str, Convert] = {
    "date": _day,
    "time-millis": partial(_time_of_day, 10**6),
    "time-micros": partial(_time_of_day, 1000),
    "timestamp-millis": _MILLIS,
    "timestamp-micros": _MICROS,
    "local-timestamp-millis": partial(_MILLIS, epoch=_LOCAL),
    "local-timestamp-micros": partial(_MICROS, epoch=_LOCAL),
}
_AVRO_NANOS: dict[str, Convert] = {"timestamp-nanos": _NANOS, "local-timestamp-nanos": _NANOS}
_CONNECT: dict[str, Convert] = {
    "org.apache.kafka.connect.data.Date": _day,
    "org.apache.kafka.connect.data.Timestamp": _MILLIS,
    "io.debezium.time.Date": _day,
    "io.debezium.time.Timestamp": _MILLIS,
    "io.debezium.time.MicroTimestamp": _MICROS,
    "io.debezium.time.NanoTimestamp": _NANOS,
    "io.debezium.data.VariableScaleDecimal": lambda parts: decimal(parts["value"], parts["scale"]),
}


def finite(number: float) -> float:
    """Clamp a number to a size that JSON can hold, and that is still too large for any field.

    JSON has no infinity, and an encoder writes null for it. A field that is null gets its default,
    so an infinite `gap` would silently become 1.
    """
    return copysign(_TOO_LARGE, number) if abs(number) > _TOO_LARGE else number
