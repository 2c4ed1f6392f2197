"""Colors a file with no Kafka: updates go straight to a graph, and events through the engine."""

from collections.abc import Callable, Iterable
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any

import msgspec

from coloring import Graph
from coloring.editor import survey_of
from pipeline.errors import InputError
from pipeline.files.graph_file import GraphFile
from pipeline.files.reading import ReadOptions, Update
from pipeline.files.rejects import Rejects
from pipeline.files.writers import only_graph
from pipeline.records.events import RejectRecord
from pipeline.settings import Settings

Records = list[tuple[int, bytes]]
"""Records of the edges topic, each with the number that stands for its offset."""

_NO_LIMIT = 2**31 - 2
_IMPROPER = ("fewest-clashes",)
# The rules that have a cost, and the rules under which the highest color matters more than the
# number of colors.
_COSTS, _NUMBERED = {"penalties", "spread", "balance"}, {"separations", "orders"}
# On a million edges, this many moves take at most a third of the time of reading the file.
_SHORT_COMPACT = 20_000


def read_graph(path: str | Path, **options: Any) -> Graph:
    """The graph in any file that `dyncolor color` reads, colored as that command would.

    The options are `compact`, the command's flags for reading (`format`, `columns`, `header`,
    `ids`, `sheet`, `encoding`, `window`, `plan`), and the arguments of `Graph`. A file that is
    broken or ambiguous raises `InputError`, and so does an update that the graph refuses.
    """
    flags = ReadOptions(**{name: options.pop(name, None) for name in ReadOptions._fields})
    compact, algorithm = options.pop("compact", None), options.pop("algorithm", "general")
    Graph(algorithm, **options)  # A bad option raises before the file is opened.
    replay = FileColoring(Settings(algorithm=algorithm, options=options), "default", compact)
    with replay.open(path, flags) as file:
        replay.run(file, emit_changes=options.get("emit_changes", True))
    if replay.rejects.count:
        raise InputError(f"{file.name}: " + "\n".join(replay.rejects.report()))
    return only_graph(replay.graphs, "read_graph")


def _has_rules(graph: Graph, names: set[str]) -> bool:
    return not names.isdisjoint(survey_of(graph).rules_in_force())


class FileColoring:
    """Colors the graphs of one file, and counts what that took.

    `graph_id` is the graph of the records that name none. `compact` and `improve` are the budgets
    of the searches that run, in that order, after the last update.

    With a `compact` of None, the graph gets a short search, unless the settings name an algorithm
    or an option, or the file is read with a window or a plan.
    """

    def __init__(
        self, settings: Settings, graph_id: str, compact: int | None, improve: int = 0
    ) -> None:
        self.graphs: dict[str, Graph] = {}
        self.updates = 0
        self.recolorings = 0
        self.rejects = Rejects()
        self._settings = settings
        self._graph_id = graph_id
        self._compact, self._improve = compact, improve

    def open(self, path: str | Path, options: ReadOptions) -> GraphFile:
        advances = self._settings.options.get("ttl") is not None
        return GraphFile(path, options, advances=advances, max_vertices=self._settings.max_vertices)

    def run(
        self,
        file: GraphFile,
        write: Callable[[bytes], object] | None = None,
        emit_changes: bool = False,
    ) -> None:
        """Color the file, and `write` the change records that a worker would give."""
        budgets = {"compact": self._compact, "improve": self._improve}
        last: list[Update] = [(op, budget) for op, budget in budgets.items() if budget]
        if file.holds_events:
            self._run_engine(self._settings, file.events(), write, "line", last)
            return
        is_plain = self._settings.algorithm == "general" and not self._settings.options
        if self._compact is None and is_plain and not (file.options.window or file.options.plan):
            self._compact = _SHORT_COMPACT
            last = [("compact", _SHORT_COMPACT), ("renumber",)]
        batches = chain(file.batches(), [last])
        if write:
            self._apply_singly(batches, write)
        else:
            self._apply(batches, emit_changes)
        self.updates -= len(last)

    def _apply(self, batches: Iterable[list[Update]], emit_changes: bool) -> None:
        options = self._settings.options | {"emit_changes": emit_changes}
        graph = Graph(self._settings.algorithm, **options)
        self.graphs[self._graph_id] = graph
        for updates in batches:
            for refused in graph.apply(updates).rejected:
                self.rejects.add(refused.reason, refused.message, refused.cycle)
            self.updates += len(updates)
        self.recolorings = graph.visible_recolorings

    def _apply_singly(
        self, batches: Iterable[list[Update]], write: Callable[[bytes], object]
    ) -> None:
        """The same colors as `_apply`, with a change record for each update that changes one."""
        limits = (
            "max_budget",
            "max_compact_budget",
            "max_edges",
            "max_id_length",
            "max_group_size",
        )
        settings = msgspec.structs.replace(self._settings, **dict.fromkeys(limits, _NO_LIMIT))
        if settings.options.get("ttl") is not None:
            options = settings.options | {"clock": "event"}
            settings = msgspec.structs.replace(settings, options=options)
        encode = msgspec.json.encode
        blocks = (
            list(enumerate((encode({"updates": [update]}) for update in updates), self.updates + 1))
            for updates in batches
        )
        self._run_engine(settings, blocks, write, "update", [])

    def summary(self) -> dict[str, int]:
        """Totals over the graphs. Graphs can share colors, so `colors` is the most in any one."""
        graphs = self.graphs.values()
        clashes = [survey_of(one).clash_totals() for one in graphs if one.algorithm in _IMPROPER]
        totals = {
            "vertices": sum(map(len, graphs)),
            "edges": sum(graph.num_edges for graph in graphs),
            "colors": max((graph.num_colors for graph in graphs), default=0),
            "updates": self.updates,
            "recolorings": self.recolorings,
            "rejected": self.rejects.count,
        }
        if clashes:
            totals["clashes"], totals["clash_weight"] = map(sum, zip(*clashes, strict=True))
        if any(_has_rules(graph, _COSTS) for graph in graphs):
            totals["cost"] = sum(graph.cost for graph in graphs)
        if any(_has_rules(graph, _NUMBERED) for graph in graphs):
            totals["highest"] = max(max(graph.color_counts(), default=0) for graph in graphs)
        return totals

    def is_best_possible(self) -> bool:
        """Whether a `compact` has run, and no coloring can have fewer colors."""
        if not (self._compact and self.graphs) or self.rejects.count or "highest" in self.summary():
            return False
        return all(one.num_colors <= survey_of(one).fewest_colors() for one in self.graphs.values())

    def _run_engine(
        self,
        settings: Settings,
        blocks: Iterable[Records],
        write: Callable[[bytes], object] | None,
        unit: str,
        last: list[Update],
    ) -> None:
        from pipeline.engine.engine import Engine

        engine = Engine(settings)
        key, offset = self._graph_id.encode(), 0

        def graphs() -> dict[str, Graph]:
            return {one.id: one.graph for one in sorted(engine.graphs, key=attrgetter("serial"))}

        def searches() -> Iterable[Records]:
            events = ({"graph": id, "op": op, "budget": n} for id in graphs() for op, n in last)
            yield list(enumerate(map(msgspec.json.encode, events), offset + 1))

        for records in chain(blocks, searches()):
            for offset, record in records:
                engine.process(key, record, 0, offset)
            output = engine.take()
            for totals in output.totals.values():
                self.updates += sum(totals.updates.values())
                self.recolorings += totals.visible
            for _, value in output.rejects:
                reject = msgspec.json.decode(value, type=RejectRecord)
                message = f"{unit} {reject.source.offset}: {reject.message}"
                self.rejects.add(reject.reason, message, reject.cycle)
            if write:
                write(b"".join(value + b"\n" for _, value in output.changes))
        self.graphs = graphs()
