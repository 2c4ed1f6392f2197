"""`python -m benchmarks.streaming.readers PORT TARGET COUNT`: readers that discard all they get.

With an empty target they ask nothing. It prints a line once all are connected, and exits when the
worker has closed the last connection.
"""

import contextlib
import resource
import selectors
import socket
import sys

from pipeline.broker.ports import LOOPBACK


def read_all(port: int, target: str, count: int) -> None:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    selector, scrap = selectors.DefaultSelector(), bytearray(2**20)
    request = f"GET {target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n"
    for _ in range(count):
        connection = socket.create_connection((LOOPBACK, port))
        selector.register(connection, selectors.EVENT_READ)
        if target:
            connection.sendall(request.encode())
    for key in selector.get_map().values() if target else ():
        assert isinstance(key.fileobj, socket.socket)
        if (status := key.fileobj.recv(12, socket.MSG_WAITALL)) != b"HTTP/1.1 200":
            sys.exit(f"a reader got {status!r}")
    print("connected", flush=True)
    while selector.get_map():
        for key, _ in selector.select():
            assert isinstance(key.fileobj, socket.socket)
            with contextlib.suppress(ConnectionResetError):
                if key.fileobj.recv_into(scrap):
                    continue
            selector.unregister(key.fileobj)


if __name__ == "__main__":
    read_all(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]))
