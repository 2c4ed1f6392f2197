"""Reads the changes or the rejects topic as typed records."""

import math
import time
from collections import deque
from contextlib import AbstractContextManager, suppress
from typing import Any, Generic, Self, TypeVar

import msgspec
from kafka import OffsetAndMetadata, TopicPartition, errors

from pipeline.client.cluster import committed_reader, kafka_errors, partition_counts
from pipeline.errors import BrokerError, DataLossError
from pipeline.kafka.connection import check_broker
from pipeline.kafka.joining import Joining
from pipeline.records.events import ChangeRecord, RejectRecord
from pipeline.settings import Settings

Record = TypeVar("Record", ChangeRecord, RejectRecord)

_POLL_SECONDS = 0.25
_COMMIT_SECONDS = 1.0
_GROUP_MOVED_ON = (
    errors.CommitFailedError,
    errors.RebalanceInProgressError,
    errors.UnknownMemberIdError,
    errors.IllegalGenerationError,
)


class Subscription(Generic[Record]):
    """An iterator over committed records, made by `Client.subscribe`. For one thread at a time.

    Under a group, a record counts as processed once the next is asked for, or `commit` is called.
    Whatever is not processed comes again when the group resumes.
    """

    def __init__(
        self,
        settings: Settings,
        record_type: type[Record],
        graph: str | None,
        from_beginning: bool,
        group: str | None,
        timeout: float | None,
    ) -> None:
        role = "rejects" if record_type is RejectRecord else "changes"
        self._settings = settings
        self._topic = settings.topic(role)
        self._decoder: msgspec.json.Decoder[Record] = msgspec.json.Decoder(record_type)
        self._graph = graph
        self._group = group
        self._timeout = timeout
        self._fetched: deque[Any] = deque()
        self._in_hand: Any = None  # the last message returned, if a group may resume after it
        self._processed: dict[int, int] = {}  # next offsets by partition, not yet committed
        self._commit_due = 0.0
        self._closed = False
        count = partition_counts(settings, role)[role]
        with self._kafka_errors():
            self._consumer = committed_reader(
                settings,
                group_id=group,
                session_timeout_ms=round(settings.session_timeout * 1000),
                heartbeat_interval_ms=round(settings.session_timeout * 100),
            )
            self._joining = Joining(self._consumer)
            try:
                self._start([TopicPartition(self._topic, n) for n in range(count)], from_beginning)
            except BaseException:
                self._consumer.close()
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Record:
        record = None if self._closed else self.poll(self._timeout) or self._catch_up()
        if record is None:
            raise StopIteration
        return record

    def poll(self, timeout: float | None = 0) -> Record | None:
        """The next record, or None if none comes in `timeout` seconds. None waits without end."""
        if self._closed:
            raise ValueError("the subscription is closed")
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        self._release()
        overdue = False
        while True:
            if self._processed and (not self._fetched or time.monotonic() > self._commit_due):
                self._save_position(must=False)
            while self._fetched:
                message = self._fetched.popleft()
                record = self._decode(message)
                # A group resumes at a split record's first part, never in its middle.
                if self._group and not getattr(record, "more", False):
                    self._in_hand = message
                if self._graph is None or record.graph == self._graph:
                    return record
                self._release()
            if overdue:
                return None
            self._fetch(min(max(0, deadline - time.monotonic()), _POLL_SECONDS))
            overdue = time.monotonic() >= deadline

    def commit(self) -> None:
        """Tell the group now that every record returned so far is processed."""
        self._release()
        self._save_position(must=True)

    def close(self) -> None:
        """Save the group's position, and disconnect."""
        if self._closed:
            return
        self._closed = True
        try:
            self._save_position(must=False)
        finally:
            with self._kafka_errors():
                self._consumer.close(timeout_ms=self._settings.connect_timeout * 1000)

    def _kafka_errors(self) -> AbstractContextManager[None]:
        as_group = f" as the group {self._group!r}" if self._group else ""
        return kafka_errors(f"read {self._topic}{as_group}")

    def _start(self, partitions: list[TopicPartition], from_beginning: bool) -> None:
        consumer = self._consumer
        starts = (consumer.beginning_offsets if from_beginning else consumer.end_offsets)(
            partitions
        )
        if self._group is None:
            consumer.assign(partitions)
            for partition, offset in starts.items():
                consumer.seek(partition, offset)
            return
        # A new group's start is committed at once, so that even a crash right now loses nothing.
        # Kafka refuses this if the group has members, and then one of them has done it.
        timeout_ms = consumer.config["request_timeout_ms"]
        new = [p for p in partitions if consumer.committed(p, timeout_ms=timeout_ms) is None]
        with suppress(*_GROUP_MOVED_ON):
            consumer.commit({p: OffsetAndMetadata(starts[p], "", -1) for p in new})
        consumer.subscribe([self._topic])

    def _catch_up(self) -> Record | None:
        """A record that is committed already, if any: a slow start or a dead broker is no end."""
        consumer = self._consumer
        ends: dict[TopicPartition, int] = {}
        while True:
            check_broker(self._settings)
            if self._joining.is_member:
                with self._kafka_errors():
                    assigned = consumer.assignment()
                    ends = ends or (consumer.end_offsets(list(assigned)) if assigned else {})
                    wait_ms = _POLL_SECONDS * 1000
                    if all(
                        (consumer.position(partition, wait_ms) or 0) >= ends.get(partition, 0)
                        for partition in assigned
                    ):
                        return None
            if record := self.poll(_POLL_SECONDS):
                return record

    def _fetch(self, seconds: float) -> None:
        with self._kafka_errors():
            if not self._joining.wait(seconds * 1000):
                return
            try:
                batches = self._consumer.poll(timeout_ms=seconds * 1000)
            except errors.NoOffsetForPartitionError as error:
                self._consumer.seek_to_beginning(*error.args[0])  # added since the group began
                return
            except errors.OffsetOutOfRangeError as error:
                ((partition, offset),) = error.args[0].items()
                raise DataLossError(
                    f"{self._topic} partition {partition.partition} no longer has offset {offset}, "
                    "so records were missed: subscribe anew, under another group if you use one"
                ) from None
        for messages in batches.values():
            self._fetched.extend(messages)

    def _decode(self, message: Any) -> Record:
        try:
            return self._decoder.decode(message.value or b"")
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            if self._group:  # reported once, or the group could never get past it
                self._processed[message.partition] = message.offset + 1
            raise BrokerError(
                f"{self._topic} partition {message.partition} offset {message.offset} was not "
                f"written by a worker ({error}): let only workers write to this topic"
            ) from None

    def _release(self) -> None:
        if self._in_hand is not None:
            self._processed[self._in_hand.partition] = self._in_hand.offset + 1
            self._in_hand = None

    def _save_position(self, must: bool) -> None:
        """Commit. A failure only means that records may come again, so it is raised if `must`."""
        if not self._processed:
            return
        offsets = {
            TopicPartition(self._topic, partition): OffsetAndMetadata(offset, "", -1)
            for partition, offset in self._processed.items()
        }
        self._commit_due = time.monotonic() + _COMMIT_SECONDS
        with self._kafka_errors():
            try:
                self._consumer.commit(offsets, timeout_ms=self._settings.connect_timeout * 1000)
            except errors.KafkaError as error:
                if isinstance(error, _GROUP_MOVED_ON):
                    self._processed.clear()  # the partitions may be another member's by now
                elif not error.retriable:
                    raise
                if must:
                    raise
            else:
                self._processed.clear()
