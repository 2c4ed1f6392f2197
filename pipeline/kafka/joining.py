"""Lets a consumer's join of its group outlast the poll that began it.

kafka-python 3.0 applies a new assignment only if a poll is waiting at the moment that it arrives.
If it arrives between two short polls, the consumer believes that it has joined, but keeps its old
partitions and sends no heartbeats. So the whole join runs as one task on the consumer's I/O loop.
"""

from contextlib import suppress
from typing import Any

from kafka import KafkaConsumer
from kafka.errors import KafkaError


class Joining:
    def __init__(self, consumer: KafkaConsumer) -> None:
        self._coordinator = consumer._coordinator
        self._loop = consumer._manager
        self._task: Any = None
        self._coordinator.ensure_active_group = self._join

    @property
    def is_member(self) -> bool:
        """Whether the group has let us in, even if it had no partition to give."""
        return self._task is None and not self._coordinator.need_rejoin()

    def wait(self, timeout_ms: float | None) -> bool:
        """Whether no join is under way any more. Raises what made one fail."""
        if self._task is None:
            return True
        with suppress(KafkaError):  # a timeout, or the task's own failure
            self._loop.run(self._loop.wait_for, self._task, timeout_ms)
        if not self._task.is_done:
            return False
        task, self._task = self._task, None
        if task.failed():
            raise task.exception
        return True

    def _join(self, timeout_ms: float | None = None) -> bool:
        if self._task is None:
            self._task = self._loop.call_soon(self._coordinator.ensure_active_group_async)
        return self.wait(timeout_ms)
