"""Keeps readers and long records from slowing the lanes' commits."""

import asyncio
import time

SLICE_SECONDS = 0.003
_REST_SECONDS = 0.001


class Turns:
    """All who take turns share one slice of time, and then rest together.

    Merely yielding would not do: a commit is dozens of the event loop's rounds, and each would
    wait for a piece from every reader. In a rest, the loop runs as many rounds as it has work for.
    """

    def __init__(self) -> None:
        self._queue = asyncio.Lock()
        self._rest_at = 0.0

    async def take(self) -> None:
        """Await this before each short piece of work."""
        async with self._queue:
            if time.monotonic() > self._rest_at:
                await asyncio.sleep(_REST_SECONDS)
                self._rest_at = time.monotonic() + SLICE_SECONDS
