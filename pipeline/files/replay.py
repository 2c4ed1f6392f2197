"""Colors a file with no Kafka: updates go straight to a graph, and events through the engine."""

from collections.abc import Callable, Iterable
from itertools import chain
from operator import attrgetter

import msgspec

from coloring import Graph
from coloring.editor import editor_of
from pipeline.files.reading import Update
from pipeline.files.rejects import Rejects
from pipeline.records.events import RejectRecord
from pipeline.settings import Settings

Records = list[tuple[int, bytes]]
"""Records of the edges topic, each with the number that stands for its offset."""

_NO_LIMIT = 2**31 - 2
_IMPROPER = ("fewest-clashes",)


class Replay:
    """The graphs that a file gives, and counts of what it took. `graph_id` is the records' key."""

    def __init__(self, settings: Settings, graph_id: str, compact: int | None) -> None:
        self.graphs: dict[str, Graph] = {}
        self.updates = 0
        self.recolorings = 0
        self.rejects = Rejects()
        self._settings = settings
        self._graph_id = graph_id
        self._compact = compact

    def apply(self, batches: Iterable[list[Update]]) -> None:
        """The fast way, which lists no changes."""
        graph = Graph(self._settings.algorithm, **self._settings.options | {"emit_changes": False})
        self.graphs[self._graph_id] = graph
        for updates in self._with_compact(batches):
            for refused in graph.apply(updates).rejected:
                self.rejects.add(refused.reason, refused.message, refused.cycle)
            self.updates += len(updates)
        self.recolorings = graph.visible_recolorings

    def apply_singly(
        self, batches: Iterable[list[Update]], write: Callable[[bytes], object]
    ) -> None:
        """The same colors as `apply`, with a change record for each update that changes one."""
        limits = (
            "max_budget",
            "max_compact_budget",
            "max_edges",
            "max_id_length",
            "max_group_size",
        )
        settings = msgspec.structs.replace(self._settings, **dict.fromkeys(limits, _NO_LIMIT))
        encode = msgspec.json.encode
        blocks = (
            list(enumerate((encode({"updates": [update]}) for update in updates), self.updates + 1))
            for updates in self._with_compact(batches)
        )
        self._run_engine(settings, blocks, write, "update", compact=None)

    def process(self, blocks: Iterable[Records], write: Callable[[bytes], object] | None) -> None:
        """Do with each record what a worker would, and `write` the change records."""
        self._run_engine(self._settings, blocks, write, "line", self._compact)

    def summary(self) -> dict[str, int]:
        """Totals over the graphs. Graphs can share colors, so `colors` is the most in any one."""
        graphs = self.graphs.values()
        clashes = [editor_of(one).clash_totals() for one in graphs if one.algorithm in _IMPROPER]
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
        return totals

    def is_best_possible(self) -> bool:
        """Whether a `compact` was asked for, and no coloring can have fewer colors."""
        if not (self._compact and self.graphs) or self.rejects.count:
            return False
        return all(one.num_colors <= editor_of(one).fewest_colors() for one in self.graphs.values())

    def _with_compact(self, batches: Iterable[list[Update]]) -> Iterable[list[Update]]:
        return chain(batches, [[("compact", self._compact)]] if self._compact else [])

    def _run_engine(
        self,
        settings: Settings,
        blocks: Iterable[Records],
        write: Callable[[bytes], object] | None,
        unit: str,
        compact: int | None,
    ) -> None:
        from pipeline.engine.engine import Engine

        engine = Engine(settings)
        key, offset = self._graph_id.encode(), 0

        def graphs() -> dict[str, Graph]:
            return {one.id: one.graph for one in sorted(engine.graphs, key=attrgetter("serial"))}

        def compacts() -> Iterable[Records]:
            events = ({"graph": id, "op": "compact", "budget": compact} for id in graphs())
            yield list(enumerate(map(msgspec.json.encode, events), offset + 1))

        for records in chain(blocks, compacts() if compact else ()):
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
