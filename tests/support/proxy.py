"""A TCP proxy on loopback that silently drops connections, as NAT and load balancers do."""

import math
import socket
import threading
import time
from contextlib import suppress


class Proxy:
    """Forwards connections to `port`, and can forget them.

    A forgotten connection stays open, but its data is discarded. The proxy forgets a connection
    that is idle for `idle_seconds`, or that sends a request for which `should_drop` returns true.
    """

    def __init__(self, port):
        self.idle_seconds = math.inf
        self.should_drop = lambda request: False
        self.on_request = []  # callbacks that see each client write, and may block to delay it
        self.dropped_writes = 0  # the number of writes that were discarded
        self._target = ("127.0.0.1", port)
        self._server = socket.create_server(("127.0.0.1", 0))
        self._sockets = [self._server]
        self._active_at, self._is_cut = {}, False
        self.address = f"127.0.0.1:{self._server.getsockname()[1]}"
        threading.Thread(target=self._accept, daemon=True).start()

    def forget_all(self):
        self._active_at.clear()

    def cut(self):
        """Close every connection, and keep closing new connections until `allow_connections`."""
        self._is_cut = True
        _shut(*self._sockets[1:])

    def allow_connections(self):
        self._is_cut = False

    def close(self):
        _shut(*self._sockets)
        for each in self._sockets:
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._server.accept()[0]
                far = socket.socket()
                if self._is_cut or far.connect_ex(self._target):
                    near.close()
                    far.close()
                    continue
                self._sockets += [near, far]
                self._active_at[near] = time.monotonic()
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._copy, args=(near, *ends), daemon=True).start()

    def _copy(self, near, source, sink):
        sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError):
            while data := source.recv(2**16):
                for see in self.on_request if source is near else ():
                    see(data)
                is_known = (
                    time.monotonic() - self._active_at.get(near, -math.inf) < self.idle_seconds
                )
                if is_known and not (source is near and self.should_drop(data)):
                    self._active_at[near] = time.monotonic()
                    sink.sendall(data)
                else:
                    self._active_at.pop(near, None)
                    self.dropped_writes += 1
        _shut(source, sink)


def _shut(*sockets):
    for each in sockets:
        with suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
