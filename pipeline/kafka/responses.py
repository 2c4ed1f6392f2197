"""Lets aiokafka read a large response with one copy, where its stream reader makes three."""

import asyncio
from collections import deque
from typing import Any

from aiokafka import conn

_SIZE_BYTES = 4  # that come before each response


class _Responses(asyncio.StreamReader):
    """For a caller that reads a response's size and then its body, by turns.

    Only the size goes through the base class, once the body is whole. So that still does all the
    waiting, and reports the end of the stream and its errors.
    """

    def start(self) -> None:
        self._bodies: deque[bytes] = deque()
        self._body_is_next = False
        self._size: bytes | None = None  # of the body that is arriving
        self._parts: list[bytes] = []
        self._missing = _SIZE_BYTES

    def feed_data(self, data: Any) -> None:
        while len(data) >= self._missing:
            whole = b"".join([*self._parts, data[: self._missing]])
            data, self._parts = data[self._missing :], []
            if self._size is None:
                self._size, self._missing = whole, int.from_bytes(whole, "big")
            else:
                self._bodies.append(whole)
                super().feed_data(self._size)
                self._size, self._missing = None, _SIZE_BYTES
        self._parts.append(bytes(data))
        self._missing -= len(data)

    async def readexactly(self, n: int) -> bytes:
        read = self._bodies.popleft() if self._body_is_next else await super().readexactly(n)
        self._body_is_next = not self._body_is_next
        return read


class _Protocol(conn.AIOKafkaProtocol):
    def __init__(self, closed: Any, reader: Any, **options: Any) -> None:
        reader.__class__ = _Responses  # aiokafka makes the reader, and has no hook for its class
        reader.start()
        super().__init__(closed, reader, **options)


def install() -> None:
    """For all of aiokafka's connections in this process."""
    conn.AIOKafkaProtocol = _Protocol
