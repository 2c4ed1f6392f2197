"""Finding loopback ports for local servers."""

import random
import socket

LOOPBACK = "127.0.0.1"

# Below the ports that kernels give to outgoing connections, one of which could otherwise take a
# server's port before the server has started, or while it restarts.
_SERVER_PORTS = range(15_000, 32_000)
_claims: list[socket.socket] = []


def bind_error(port: int) -> OSError | None:
    """Why a server could not listen on this port now, if it could not."""
    with socket.socket() as probe:
        probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((LOOPBACK, port))
        except OSError as error:
            return error
    return None


def free_port(preferred: int | None = None) -> int:
    """`preferred` if it is free, or else a free port that no live process has been given."""
    if preferred and not bind_error(preferred):
        return preferred
    for port in random.SystemRandom().sample(_SERVER_PORTS, 200):
        if not bind_error(port) and _claim(port):
            return port
    raise OSError(f"found no free port on {LOOPBACK}")


def _claim(port: int) -> bool:
    """Hold the UDP port of that number as a lock, since a server takes seconds to open its own."""
    lock = socket.socket(type=socket.SOCK_DGRAM)
    try:
        lock.bind((LOOPBACK, port))
    except OSError:
        lock.close()
        return False
    _claims.append(lock)
    return True
