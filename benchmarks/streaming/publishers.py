"""The ways in which publishers write the same updates."""

import json
import uuid
import zlib
from collections.abc import Callable
from typing import NamedTuple

from kafka.partitioner.default import murmur2


def java_hash(key: bytes) -> int:
    return murmur2(key) & 0x7FFFFFFF


class Publisher(NamedTuple):
    """`vertex` gives a vertex number's id, and `partition_hash` a key's hash."""

    vertex: Callable[[int], str] = "v{}".format
    more_fields: bytes = b""
    headers: tuple[tuple[str, bytes], ...] = ()
    compression: str = "none"
    partition_hash: Callable[[bytes], int] = java_hash

    def written(self, number: int) -> bytes:
        """What stands between the quotes of a vertex's id."""
        return json.dumps(self.vertex(number))[1:-1].encode()


PLAIN = Publisher()
LONG_IDS = Publisher("customer-account-{}".format)  # too long to be found by their bytes alone
_TRACE = b"00-5c1e8d0a7b3f4e62a9d1c0b7e4f83a26-7d2b9e41c6a0f358-01"
PUBLISHERS = {
    "plain": PLAIN,
    "more fields": Publisher(more_fields=b',"ts":1766280000.25,"by":{"app":"crm","retry":false}'),
    "escaped ids": Publisher("Zürich-{}".format),
    "UUID ids": Publisher(lambda number: str(uuid.uuid5(uuid.NAMESPACE_OID, str(number)))),
    "traceparent": Publisher(headers=(("traceparent", _TRACE),)),
    "zstd": Publisher(compression="zstd"),
    # librdkafka's default partitioner, which sends three graphs in four away from their homes.
    "forwarded": Publisher(partition_hash=zlib.crc32),
}
