"""Puts a backup's graphs into a deployment, all in one transaction."""

import copy
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from pipeline.backups.answers import Answers
from pipeline.backups.contents import Contents
from pipeline.backups.deployment import Deployment
from pipeline.backups.home_log import HomeLog
from pipeline.backups.replay import InputReplay
from pipeline.backups.transaction import (
    StateTransaction,
    fence_lanes,
    pausing_lanes,
    start_producer,
)
from pipeline.errors import PipelineError, SettingsError
from pipeline.kafka.layout import Layout
from pipeline.kafka.topics import check_partitions
from pipeline.kafka.wire.partitioner import partition_of
from pipeline.state.format import Progress
from pipeline.state.metadata import OF_TABLES, TRANSIENT, UNANNOUNCED, unannounced_graphs
from pipeline.worker import known_topics
from pipeline.worker.homes import count_changes_partitions
from pipeline.worker.recovery import choose_start

_ADVICE = "stop the workers, delete the state topic, and restore a backup of all graphs"


class Restored(NamedTuple):
    graphs: int
    announced: int  # how many of them subscribers are told anew
    has_resumed: bool  # whether the input goes on from the backup's offsets


async def restore(
    target: Deployment, layout: Layout, backup: Contents, new_id: str | None, may_replace: bool
) -> Restored:
    """`new_id` is for a backup of one graph."""
    await start_producer(target)
    await target.count_homes()
    check_partitions(target.settings, layout, target.homes)
    logs = {home: HomeLog(target.partition("state", home)) for home in range(target.homes)}
    for log in logs.values():
        target.show(f"reading {log.state}")
        await log.catch_up()
    restoration = _Restoration(target, backup, logs, new_id, may_replace)
    await restoration.prepare(layout)
    return await restoration.write()


class _Restoration:
    """A whole backup *fills* a deployment that has no state. Any other is added to what is there.

    If it fills a deployment that has the backup's own edges topic, that *resumes* from the backup's
    offsets. The input that workers have answered since then is replayed here, unpublished.
    """

    def __init__(
        self,
        target: Deployment,
        backup: Contents,
        logs: dict[int, HomeLog],
        new_id: str | None,
        may_replace: bool,
    ) -> None:
        self._target, self._backup, self._logs = target, backup, logs
        self._new_id, self._may_replace = new_id, may_replace
        self._fills = backup.is_whole and self._is_blank()
        has_same_input = backup.summary.topics["edges"].is_same(target.topic("edges"))
        self._resumes = self._fills and has_same_input
        changes = backup.summary.topics.get("changes")
        # Each graph must keep its partition of a changes topic that subscribers go on reading.
        has_same_changes = changes and changes.is_same(target.topic("changes"))
        recorded = len(backup.summary.changes_ends) if has_same_changes else 0
        recorded = recorded or max(log.index.changes_partitions for log in logs.values())
        self._changes_partitions = recorded or target.homes
        if self._fills:
            self._changes_partitions = count_changes_partitions(
                target.settings, recorded, target.homes, target.counts["changes"]
            )
        self._answers = Answers(target, backup, self._changes_partitions)

    async def prepare(self, layout: Layout) -> None:
        """Do all the slow work, while the lanes still serve."""
        target, backup, answers = self._target, self._backup, self._answers
        self._check_fit()
        if self._resumes:
            await fence_lanes(target, self._logs)
            await answers.read()
        target.show("loading graphs")
        has_input = answers.reached != backup.summary.offsets
        on_output = answers.compare if self._resumes else lambda _: None
        self._replay = InputReplay(target.settings, layout, backup, has_input, on_output)
        await self._replay.apply_forwarded()
        if self._resumes:
            edges = target.partitions("edges")
            ends = {one: answers.reached.get(number, 0) for number, one in enumerate(edges)}
            await self._replay.apply_input(ends, target.show)
        self._graph_ids = {self._new_id or graph_id for graph_id in self._replay.graph_ids()}
        if not self._fills:
            await self._check_no_loss()
            self._check_no_conflict()

    async def write(self) -> Restored:
        homes = self._logs if self._fills else sorted(set(map(self._home, self._graph_ids)))
        logs = {home: self._logs[home] for home in homes}
        unannounced = self._unannounced()
        async with pausing_lanes(self._target, logs) as transaction:
            for log in logs.values():
                self._target.check_not_resized(log.index.homes)
                log.check_whole(_ADVICE)
            if self._fills and not self._is_blank():
                if self._resumes or self._target.settings.input_format == "debezium":
                    raise PipelineError("the workers took input meanwhile: stop them first")
                self._fills = False  # so the backup's graphs are added to those of that input
            self._check_no_conflict()
            for home, log in logs.items():
                used = self._changes_partitions if self._fills else log.index.changes_partitions
                transaction.set_progress(home, await self._progress_afterwards(home), used)
                await transaction.set_metadata(home, known_topics.KEY, self._topics_metadata(home))
            await self._write_graphs(transaction)
            for graph_id in unannounced:
                await transaction.set_metadata(
                    self._home(graph_id), UNANNOUNCED + graph_id.encode(), True
                )
            await transaction.commit(self._answers.owed(unannounced))
        return Restored(len(self._graph_ids), len(unannounced & self._graph_ids), self._resumes)

    def _is_blank(self) -> bool:
        indexes = [log.index for log in self._logs.values()]
        return not any(one.graphs or any(one.progress.edges.values()) for one in indexes)

    def _check_fit(self) -> None:
        target, summary = self._target, self._backup.summary
        settings, used = target.settings, self._changes_partitions
        if self._fills and target.homes % used:
            raise SettingsError(
                f"{settings.topic('changes')} has the graphs in {used} partitions, but "
                f"{settings.topic('state')} has {target.homes}: create that with {summary.homes}"
            )
        if self._new_id:
            return
        brings_rows = self._fills and self._backup.has_table
        if brings_rows and settings.input_format != "debezium":
            raise SettingsError("the backup follows a table: give restore the workers' settings")
        if settings.input_format == "debezium" and not self._fills:
            raise SettingsError(
                "graphs that follow a table go with its rows: restore a backup of all graphs into "
                "a prefix that has no state, or copy one graph with --graph and --as"
            )
        edges = summary.topics["edges"].partitions
        if brings_rows and target.counts["edges"] != edges and not self._resumes:
            raise SettingsError(
                f"the table's rows came through {edges} partitions, and must keep theirs: give "
                f"{settings.topic('edges')} as many"
            )

    async def _check_no_loss(self) -> None:
        """An entry in an empty log would keep the workers from noticing that its state is lost."""
        for home, log in self._logs.items():
            if log.is_empty and await self._target.changes_end(home):
                await log.catch_up()  # its lane may have begun just now
                if log.is_empty:
                    await self._target.check_never_used(home, _ADVICE)

    def _check_no_conflict(self) -> None:
        if not self._may_replace and (taken := sorted(filter(self._exists, self._graph_ids))):
            others = f" and {len(taken) - 1:,} more" if taken[1:] else ""
            raise PipelineError(
                f"prefix {self._target.settings.prefix} has the graph {taken[0]!r}{others} "
                "already, so nothing was restored: add --replace, or choose an id with --as"
            )

    def _keeps_changes(self) -> bool:
        return self._resumes and self._answers.is_comparable

    def _unannounced(self) -> set[str]:
        if not self._keeps_changes():
            return self._graph_ids
        return self._answers.disagreeing() | unannounced_graphs(self._replay.metadata)

    async def _progress_afterwards(self, home: int) -> Progress:
        """Where the home's lane goes on reading once the restore is committed."""
        target, log = self._target, self._logs[home]
        progress = copy.deepcopy(log.index.progress)
        inputs = target.partitions("edges")[home :: target.homes]
        if self._fills:  # whatever is left in the routed topic has been replayed, or will be
            _, progress.routed = await target.partition("routed", home).bounds()
        if self._resumes:
            numbers = [one.id.partition for one in inputs]
            progress.edges = {number: self._replay.offsets[number] for number in numbers}
            progress.watermark = self._backup.summary.watermark
        elif log.is_empty:
            await choose_start(target.settings, inputs, progress)
        return progress

    def _topics_metadata(self, home: int) -> object:
        """The home's known topics, without the outputs that its lane must bring into agreement."""
        if self._fills:
            roles = ["edges", "routed", *["changes"] * self._keeps_changes()]
            return msgspec.to_builtins({role: self._target.topic(role) for role in roles})
        known = self._logs[home].index.metadata.get(known_topics.KEY, {})
        return {role: topic for role, topic in known.items() if role != "colors"} or None

    async def _write_graphs(self, transaction: StateTransaction) -> None:
        # A graph that replaces another must not reuse a revision on which a preview was made.
        next_revisions = {}
        for graph_id in filter(self._exists, self._graph_ids):
            replaced = self._logs[self._home(graph_id)].index.graphs[graph_id]
            next_revisions[graph_id] = replaced.revision + 1
            await transaction.drop(self._home(graph_id), graph_id)
            await transaction.set_metadata(
                self._home(graph_id), TRANSIENT + graph_id.encode(), None
            )
        size = 0
        for delta in self._replay.deltas():
            graph_id = self._new_id or delta.graph
            revision = next_revisions.get(graph_id, delta.revision)
            restored = replace(delta, graph=graph_id, revision=revision)
            await transaction.add(self._home(graph_id), restored)
            size += len(delta.ops)
            self._target.show(f"{size / 1e6:,.0f} MB sent")
        for name, value in self._replay.metadata.items():
            if name.startswith(TRANSIENT) or (self._fills and name.startswith(OF_TABLES)):
                new_name = TRANSIENT + self._new_id.encode() if self._new_id else name
                home = self._backup.home_of_metadata(new_name, value, self._target.homes)
                await transaction.set_metadata(home, new_name, value)

    def _home(self, graph_id: str) -> int:
        return partition_of(graph_id.encode(), self._target.homes)

    def _exists(self, graph_id: str) -> bool:
        return graph_id in self._logs[self._home(graph_id)].index.graphs
