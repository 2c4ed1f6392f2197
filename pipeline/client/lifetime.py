"""Lets a connection be closed at any moment, and tells its owner when the process has forked."""

import os
import threading
import weakref
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")


class Lifetime:
    """Runs one call at a time, and `disconnect` after each once it is closed.

    So `close` may come from another thread, where it waits for the running call, or from a signal
    handler, where it cannot wait and leaves the rest to the call that it interrupted.
    """

    def __init__(self, disconnect: Callable[[], None]) -> None:
        self.is_closed = False
        self._disconnect = disconnect
        self._lock = threading.RLock()
        self._is_busy = False

    # No context manager, since Ctrl-C can land between the steps of one that is written in Python.
    def run(self, call: Callable[..., Result], *arguments: Any) -> Result:
        with self._lock:
            if self._is_busy:
                return call(*arguments)
            try:
                self._is_busy = True
                return call(*arguments)
            finally:
                try:
                    if self.is_closed:
                        self._disconnect()
                finally:
                    self._is_busy = False

    def close(self) -> None:
        self.is_closed = True
        self.run(lambda: None)


_owners: weakref.WeakValueDictionary[int, Any] = weakref.WeakValueDictionary()
_inherited: list[object] = []


def tell_of_forks(owner: Any) -> None:
    """Have each child call `owner._after_fork()`, which returns what is the parent's.

    The child has none of the threads behind those connections, and shares their sockets. So they
    are neither closed nor collected there.
    """
    _owners[id(owner)] = owner


def _tell_owners() -> None:
    _inherited.extend(owner._after_fork() for owner in list(_owners.values()))


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_tell_owners)
