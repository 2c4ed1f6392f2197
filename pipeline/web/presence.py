"""A request that a worker keeps open to each of the others, to learn of its death at once."""

import asyncio
import contextlib

import aiohttp
from aiohttp import web

from pipeline.errors import Unavailable

PATH = "/_presence"
_MAX_WATCHERS = 64  # each holds a file, and one is enough
_PULSE_SECONDS = 20  # or a proxy might forget the connection
_SECOND_TRY_SECONDS = 0.3
_RETRY_SECONDS = 5


class Presence:
    """The serving end: the name of this process, and then blank lines until it stops."""

    def __init__(self, process: str) -> None:
        self._process = process
        self._places = asyncio.Semaphore(_MAX_WATCHERS)
        self._closed = asyncio.Event()

    async def answer(self, request: web.Request) -> web.StreamResponse:
        if self._places.locked():
            raise Unavailable("this worker has watchers enough")
        async with self._places:
            return await self._hold(request)

    async def _hold(self, request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": "text/plain"})
        with contextlib.suppress(ConnectionError):
            await response.prepare(request)
            await response.write(f"{self._process}\n".encode())
            while not self._closed.is_set():
                try:
                    await asyncio.wait_for(self._closed.wait(), _PULSE_SECONDS)
                except TimeoutError:
                    await response.write(b"\n")
        return response

    def close(self) -> None:
        self._closed.set()


async def wait_until_gone(session: aiohttp.ClientSession, url: str, process: str) -> None:
    """Return once a connection to that very process has closed, and a second try has failed.

    Silence is no evidence, and neither is a URL that never worked.
    """
    while (response := await _open(session, url, process, _RETRY_SECONDS)) is None:
        await asyncio.sleep(_RETRY_SECONDS)
    while response is not None:
        with contextlib.closing(response), contextlib.suppress(aiohttp.ClientError):
            while await response.content.readany():
                pass
        response = await _open(session, url, process, _SECOND_TRY_SECONDS)


async def _open(
    session: aiohttp.ClientSession, url: str, process: str, seconds: float
) -> aiohttp.ClientResponse | None:
    name = process.encode()
    errors = aiohttp.ClientError, TimeoutError, UnicodeError, EOFError
    with contextlib.ExitStack() as failed, contextlib.suppress(*errors):
        async with asyncio.timeout(seconds):
            response = await session.get(url + PATH, allow_redirects=False)
            failed.callback(response.close)
            if response.status == 200 and await response.content.readexactly(len(name)) == name:
                failed.pop_all()
                return response
    return None
