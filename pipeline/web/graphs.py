"""The routes that read one graph, from committed state."""

from collections.abc import Iterator
from itertools import starmap

from aiohttp import web
from msgspec.structs import asdict, astuple

from coloring.editor import MAX_INT, RULES, survey_of
from coloring.native.machine import yield_control
from pipeline.engine.graph_store import StoredGraph
from pipeline.errors import Unavailable
from pipeline.records.answers import (
    Choice,
    Details,
    Explanation,
    Moment,
    Position,
    Summary,
    VertexColor,
)
from pipeline.records.events import Blocker
from pipeline.web import parameters
from pipeline.web.protocols import LaneProtocol, MemoryProtocol, OwnershipProtocol
from pipeline.web.replies import HttpError, as_async, json_reply, object_chunks, stream

# These fields of an answer are JSON arrays. The others are objects.
_LISTS = {"edges", *(name for name, rule in RULES.items() if rule.IS_BY_EDGE)}
_LARGE = 100_000  # a graph with more vertices, edges and memberships than this is large
_MAX_LARGE_COPIES = 8
_COPY_BYTES_PER_ITEM = 32  # what a copy takes for each vertex and edge


def summary_of(stored: StoredGraph) -> Summary:
    graph = stored.graph
    sizes = graph.num_vertices, graph.num_edges, graph.num_colors, graph.max_degree
    return Summary(stored.id, stored.seq, stored.revision, graph.algorithm, graph.options, *sizes)


async def details(
    colors_topic: str, request: web.Request, lane: LaneProtocol, graph_id: str
) -> web.Response:
    async with lane.committed(graph_id) as ownership:
        answer = details_of(*find_graph(ownership, graph_id))
    answer.colors_topic = colors_topic
    return json_reply(answer)


async def color(request: web.Request, lane: LaneProtocol, graph_id: str) -> web.Response:
    vertex = parameters.text(request, "vertex") or ""
    async with lane.committed(graph_id) as ownership:
        answer = _vertex_color(find_graph(ownership, graph_id)[0], vertex)
    return json_reply(answer)


async def explain(request: web.Request, lane: LaneProtocol, graph_id: str) -> web.Response:
    vertex = parameters.text(request, "vertex") or ""

    def answer(ownership: OwnershipProtocol) -> web.Response:
        stored, _ = find_graph(ownership, graph_id)
        head, choices = asdict(_vertex_color(stored, vertex)), []
        for color, cost, blockers in stored.graph.explain(vertex):
            yield_control()
            choices.append(Choice(color, cost, tuple(starmap(Blocker, blockers))))
        return json_reply(Explanation(**head, choices=choices))

    return await lane.study(answer)


def _vertex_color(stored: StoredGraph, vertex: str) -> VertexColor:
    check_vertex(stored, vertex)
    facts = stored.graph.color(vertex), stored.graph.degree(vertex)
    return VertexColor(stored.id, stored.seq, stored.revision, vertex, *facts)


class GraphSender:
    """Sends whole graphs from flat copies, so that the lane can go on applying records.

    Only a few copies of large graphs may be in use at once.
    """

    def __init__(self, memory: MemoryProtocol) -> None:
        self._memory, self._large = memory, 0

    async def colors(
        self, request: web.Request, lane: LaneProtocol, graph_id: str
    ) -> web.StreamResponse:
        color = parameters.text(request, "color") and parameters.number(
            request, "color", 1, MAX_INT
        )
        return await self._send(request, lane, graph_id, ["colors"], color or None)

    async def edges(
        self, request: web.Request, lane: LaneProtocol, graph_id: str
    ) -> web.StreamResponse:
        names = ["colors"] if parameters.flag(request, "colors") else []
        if parameters.flag(request, "constraints"):
            names = ["colors", *RULES]
        return await self._send(request, lane, graph_id, [*names, "edges"], None)

    async def constraint(
        self, name: str, request: web.Request, lane: LaneProtocol, graph_id: str
    ) -> web.StreamResponse:
        return await self._send(request, lane, graph_id, [name], None)

    async def _send(
        self,
        request: web.Request,
        lane: LaneProtocol,
        graph_id: str,
        names: list[str],
        color: int | None,
    ) -> web.StreamResponse:
        colors, edges = names != ["edges"], not _LISTS.isdisjoint(names)
        async with lane.committed(graph_id) as ownership:
            stored, moment = find_graph(ownership, graph_id)
            is_large = stored.editor.size() > _LARGE
            if is_large and self._large >= _MAX_LARGE_COPIES:
                raise Unavailable(f"the worker is sending {_MAX_LARGE_COPIES} large graphs already")
            size = _COPY_BYTES_PER_ITEM * (
                stored.editor.size() - (0 if edges else stored.graph.num_edges)
            )
            if is_large and not (stored.has_view(colors, edges) or self._memory.fits(size)):
                raise Unavailable("the worker has no memory for a copy of this graph")
            view = stored.view(colors, edges)
        fields: dict[str, tuple[type, Iterator[object]]] = {}
        for name in names:
            items = view.facts(name) if name in RULES else getattr(view, name)()
            fields[name] = list if name in _LISTS else dict, items
        if color is not None:
            fields["colors"] = dict, view.of_color(color)
        self._large += is_large
        try:
            return await stream(request, as_async(object_chunks(moment, **fields)))
        finally:
            self._large -= is_large


def find_graph(ownership: OwnershipProtocol, graph_id: str) -> tuple[StoredGraph, Moment]:
    position = Position(ownership.changes_partition, ownership.changes_end)
    stored = ownership.engine.graphs.get(graph_id)
    if stored is None:
        raise HttpError(404, "unknown_graph", f"there is no graph {graph_id!r}", position)
    return stored, Moment(
        graph_id, stored.seq, stored.revision, position, stored.graph.options, stored.cost
    )


def check_vertex(stored: StoredGraph, vertex: str) -> None:
    if vertex not in stored.graph:
        raise HttpError(404, "unknown_vertex", f"the graph has no vertex {vertex!r}")


def details_of(stored: StoredGraph, moment: Moment) -> Details:
    summary = astuple(summary_of(stored))
    counts, survey = stored.graph.color_counts(), survey_of(stored.graph)
    more = counts, moment.position, stored.cost, survey.num_groups(), *survey.clash_totals()
    return Details(*summary + more)
