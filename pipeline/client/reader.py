"""Fetches the committed messages of a topic for a subscription."""

from collections import deque
from contextlib import AbstractContextManager
from typing import Any

from kafka import TopicPartition, errors

from pipeline.client.cluster import Offsets, committed_reader, kafka_errors, partition_counts
from pipeline.errors import DataLossError
from pipeline.kafka.joining import positions
from pipeline.settings import Settings


class Reader:
    """Reads alone, and keeps no position. For one thread at a time."""

    def __init__(self, settings: Settings, role: str, from_beginning: bool, **options: Any) -> None:
        self.topic = settings.topic(role)
        self.fetched: deque[Any] = deque()
        self._settings = settings
        self._group = options.get("group_id")
        count = partition_counts(settings, role)[role]
        self.partitions = [TopicPartition(self.topic, number) for number in range(count)]
        with self._kafka_errors():
            self._consumer = committed_reader(settings, **options)
            try:
                self._start(self.partitions, from_beginning)
            except BaseException:
                self._consumer.close()
                raise

    def fetch(self, seconds: float) -> None:
        """Fill `fetched`, which must be empty, with what comes in this time."""
        with self._kafka_errors():
            for messages in self._poll(seconds).values():
                self.fetched.extend(messages)

    def ends(self) -> Offsets | None:
        """Where our partitions end now. None while it is not known which those are."""
        assigned = list(self._consumer.assignment())
        with self._kafka_errors():
            return self._consumer.end_offsets(assigned) if assigned else {}

    def has_fetched(self, ends: Offsets) -> bool:
        reached = positions(self._consumer)
        return all(reached.get(one, 0) >= ends.get(one, 0) for one in self._consumer.assignment())

    def hand_out(self, message: Any, is_last_part: bool) -> None:
        """Note that the message just taken from `fetched` is being processed."""

    def release(self) -> None:
        """Note that it is processed."""

    def needs_upkeep(self) -> bool:
        return False

    def keep_up(self) -> None:
        """Do what cannot wait until all of `fetched` is processed."""

    def commit(self) -> None:
        """Store the position, if there is a place for it."""

    def close(self) -> None:
        with self._kafka_errors():
            self._consumer.close(timeout_ms=self._settings.connect_timeout * 1000)

    def _start(self, partitions: list[TopicPartition], from_beginning: bool) -> None:
        consumer = self._consumer
        find = consumer.beginning_offsets if from_beginning else consumer.end_offsets
        starts = find(partitions)
        consumer.assign(partitions)
        for partition, offset in starts.items():
            consumer.seek(partition, offset)

    def _poll(self, seconds: float) -> dict[TopicPartition, list[Any]]:
        try:
            return self._consumer.poll(timeout_ms=seconds * 1000)
        except errors.OffsetOutOfRangeError as error:
            ((partition, offset),) = error.args[0].items()
            self._pass_gap(partition, offset)
            return {}

    def _pass_gap(self, partition: TopicPartition, offset: int) -> None:
        raise DataLossError(
            f"{self.topic} partition {partition.partition} no longer has offset {offset}, "
            "so records were missed: subscribe anew, under another group if you use one"
        ) from None

    def _kafka_errors(self) -> AbstractContextManager[None]:
        as_group = f" as the group {self._group!r}" if self._group else ""
        return kafka_errors(f"read {self.topic}{as_group}")
