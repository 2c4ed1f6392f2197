"""Takes homes away from their lanes for one transaction, whether or not workers run.

For one home after another:

1. Fence the home's lane, and read its log to the end.
2. Write an entry right there, and leave the transaction open.
3. Fence the lane again, since it may have started over meanwhile.
4. Check that the log still ends with that entry. If not, abort and begin with the first home again.

A lane that starts over from then on waits at the open transaction, and so recovers what it holds.
The transaction's marker in the routed topic makes even an idle lane try a commit and start over.
"""

import asyncio
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable, Mapping
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import Any

from aiokafka import TopicPartition, errors

from pipeline.backups.deployment import Deployment
from pipeline.backups.home_log import HomeLog
from pipeline.errors import BrokerError
from pipeline.kafka.transactions import Transactions
from pipeline.kafka.wire.outbox import Outbox
from pipeline.state.format import Delta, EncodedDeltas, Progress
from pipeline.state.log import StateLog
from pipeline.state.log_index import LogIndex

_TRANSACTION_SECONDS = 600
_ABORT_SECONDS = 10
_ATTEMPTS = 20
_ENTRY_BYTES = 2**19  # of deltas
_ENTRY_ITEMS = 10_000  # dropped graphs and metadata keys


@dataclass
class _Draft:
    """What the next entry of one home's log will hold."""

    dropped: list[str] = field(default_factory=list)
    deltas: EncodedDeltas = field(default_factory=EncodedDeltas)
    metadata: dict[bytes, Any] = field(default_factory=dict)

    @property
    def is_full(self) -> bool:
        items = len(self.dropped) + len(self.metadata)
        return items >= _ENTRY_ITEMS or len(self.deltas.encoded) >= _ENTRY_BYTES


class StateTransaction:
    """Collects what is to be added to the homes' logs, and sends it in entries of a fair size."""

    def __init__(self, target: Deployment, producer: Transactions) -> None:
        self._target, self._producer = target, producer
        self._written: dict[TopicPartition, range] = {}  # each partition's last write
        self._writers: dict[int, StateLog] = {}
        self._progress: dict[int, Progress] = {}
        self._drafts: defaultdict[int, _Draft] = defaultdict(_Draft)

    async def begin_writing(self, home: int, index: LogIndex) -> range:
        """Write an empty entry after the log that `index` has read, and return its offsets."""
        self._writers[home] = StateLog(self._target.settings, self._target.homes, index)
        self._progress[home] = index.progress
        await self.send([home])
        return self._written[self._state(home)]

    def set_progress(self, home: int, progress: Progress, changes_partitions: int) -> None:
        """Say where the home's lane goes on reading, and how many changes partitions are in use."""
        self._progress[home] = progress
        self._writers[home].changes_partitions = changes_partitions

    async def drop(self, home: int, graph_id: str) -> None:
        """Call this before any `add` for the same home."""
        self._drafts[home].dropped.append(graph_id)
        await self._send_if_full(home)

    async def add(self, home: int, delta: Delta) -> None:
        self._drafts[home].deltas.add(delta)
        await self._send_if_full(home)

    async def set_metadata(self, home: int, name: bytes, value: object) -> None:
        self._drafts[home].metadata[name] = value
        await self._send_if_full(home)

    def begin_log_anew(self, home: int) -> int:
        """What is added from now on is all of the home. Returns the offset where that begins."""
        self._writers[home].begin_anew()
        return self._written[self._state(home)].stop

    async def send(self, homes: Iterable[int]) -> None:
        """Write an entry for each of these homes, with what has been collected for it."""
        await self.write({self._state(home): self._take_entry(home) for home in homes})

    async def write(self, records: Mapping[TopicPartition, Outbox]) -> None:
        self._written |= await self._producer.write(records)

    async def commit(self, records: Mapping[TopicPartition, Outbox]) -> None:
        await self.send(self._writers)
        await self._producer.commit(records, {})

    async def _send_if_full(self, home: int) -> None:
        if self._drafts[home].is_full:
            await self.send([home])

    def _take_entry(self, home: int) -> Outbox:
        draft = self._drafts.pop(home, _Draft())
        contents = self._progress[home], draft.dropped, draft.deltas, draft.metadata
        outbox = Outbox(self._target.settings.max_record_bytes)
        for value in self._writers[home].journal(*contents):
            outbox.add(None, value)
        return outbox

    def _state(self, home: int) -> TopicPartition:
        return TopicPartition(self._target.settings.topic("state"), home)


async def start_producer(target: Deployment) -> Transactions:
    """Starting the producer aborts whatever an earlier restore or resize has left open."""
    producer = Transactions(target.settings, target.cluster, target.connections, home=None)
    await producer.start(_TRANSACTION_SECONDS)
    return producer


async def fence_lanes(target: Deployment, homes: Iterable[int]) -> None:
    """Fencing also ends the transactions that a dead worker has left open."""
    for home in homes:
        await Transactions(target.settings, target.cluster, target.connections, home).start()


@asynccontextmanager
async def pausing_lanes(
    target: Deployment, logs: dict[int, HomeLog]
) -> AsyncIterator[StateTransaction]:
    """Within the block, the `logs` are read to their ends. Unless it commits, nothing changes."""
    try:
        for _ in range(_ATTEMPTS):
            if transaction := await _try_to_begin(target, logs):
                yield transaction
                return
        raise BrokerError("the workers keep taking their partitions back: stop them, and try again")
    except errors.InvalidProducerEpoch:
        # A later command has fenced this one, and aborting now would end the later transaction.
        raise BrokerError("another restore or resize has begun, so this one stopped") from None
    except BaseException:
        with suppress(errors.KafkaError, TimeoutError):  # then Kafka aborts it in the end
            async with asyncio.timeout(_ABORT_SECONDS):
                await start_producer(target)
        raise


async def _try_to_begin(target: Deployment, logs: dict[int, HomeLog]) -> StateTransaction | None:
    producer = await start_producer(target)
    await producer.open_for(*(target.partition("routed", home).id for home in logs))
    transaction = StateTransaction(target, producer)
    for home, log in logs.items():
        await log.catch_up()  # so that little is left to read before the lane starts over
        await fence_lanes(target, [home])
        await log.catch_up()
        written = await transaction.begin_writing(home, log.index)
        await fence_lanes(target, [home])
        if written != range(log.offset, (await log.state.bounds())[1]):
            return None
    return transaction
