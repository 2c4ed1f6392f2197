"""Whatever a worker waits for without a deadline, so that its `Watch` can see it stand still."""

from collections.abc import Iterator
from contextlib import contextmanager

pending: set["Wait"] = set()  # of the main thread


class Wait:
    """`cause` says what is amiss if it lasts. The watch counts its `seconds`."""

    cause = ""
    seconds = 0.0

    def begin(self, cause: str) -> None:
        """If it has begun already, only the cause changes."""
        self.cause = cause
        pending.add(self)

    def end(self) -> None:
        self.seconds = 0
        pending.discard(self)


@contextmanager
def waiting(cause: str) -> Iterator[Wait]:
    wait = Wait()
    wait.begin(cause)
    try:
        yield wait
    finally:
        wait.end()
