"""Closes connections that ask nothing, before they use up the worker's files."""

import asyncio
import resource

from aiohttp import web
from aiohttp.typedefs import Handler

IDLE_SECONDS = 30
_MAX_IDLE = 512  # or half of the files that the process may open


class Connections:
    """A connection is idle unless a request of its is being answered."""

    def __init__(self) -> None:
        self._idle: dict[web.RequestHandler, None] = {}  # longest first; some may be closed
        files, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
        self._max_idle = _MAX_IDLE if files < 0 else min(_MAX_IDLE, files // 2)

    def accept(self, server: web.Server) -> web.RequestHandler:
        connection = server()
        # By then all earlier ones have their transports, and can be closed.
        asyncio.get_running_loop().call_soon(self._note_idle, connection)
        return connection

    @web.middleware
    async def note_request(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        self._idle.pop(request.protocol, None)
        try:
            return await handler(request)
        finally:
            self._note_idle(request.protocol)

    def _note_idle(self, connection: web.RequestHandler) -> None:
        self._idle[connection] = None
        if len(self._idle) > self._max_idle:
            del self._idle[oldest := next(iter(self._idle))]
            oldest.force_close()
