"""Chooses a part of a graph that is small enough to draw, and quick to extract."""

from collections.abc import Sequence
from itertools import islice
from weakref import WeakKeyDictionary

from aiohttp import web

from coloring import Graph
from coloring.editor import editor_of, survey_of
from pipeline.engine.graph_store import StoredGraph
from pipeline.records.page_answers import Picture
from pipeline.web import parameters
from pipeline.web.focus import focus_on, group_named
from pipeline.web.graphs import check_vertex, details_of, find_graph
from pipeline.web.protocols import LaneProtocol
from pipeline.web.replies import json_reply

MAX_VERTICES, MAX_EDGES = 400, 4000  # of a graph that is drawn whole
MAX_NEARBY = 120
_HUB_DEGREE = 2000  # the neighbors of a vertex with a higher degree take too long to list
_FIRST_PASS_NEIGHBORS = 6
_GOOD_DEGREE = 10
_MAX_LISTED = 3000
_COSTLIEST = 5
# At these bounds, the figures of a whole graph take some milliseconds.
_MAX_SCANNED, _CLIQUE_EFFORT = 200_000, 1_000_000

Vertex = tuple[str, int, int]
Figures = tuple[int | None, list[tuple[str, str, int]]]  # a lower bound, and the costliest pairs

# Each with its revision.
_cached_figures: WeakKeyDictionary[Graph, tuple[int, Figures]] = WeakKeyDictionary()


async def picture(request: web.Request, lane: LaneProtocol, graph_id: str) -> web.Response:
    """One answer has everything that the page shows of a graph, so it is all of one revision."""
    vertex, other, group_id = (
        parameters.text(request, name) for name in ("vertex", "other", "group")
    )
    lists_classes, explains = (parameters.flag(request, name) for name in ("classes", "explain"))
    async with lane.committed(graph_id) as ownership:
        stored, moment = find_graph(ownership, graph_id)
        graph, survey = stored.graph, survey_of(stored.graph)
        if vertex is not None:
            check_vertex(stored, vertex)
        group = group_named(graph, group_id) if group_id else None
        wanted = [other] if other and other in graph else []
        wanted += [id for id, _ in group.members] if group else []
        center, vertices, edges = drawn_part(graph, vertex, wanted)
        lower_bound, costliest = _whole_graph_figures(stored)
        answer = Picture(
            details=details_of(stored, moment),
            center=center,
            vertices=vertices,
            edges=edges,
            pins=[at for at, (id, _, _) in enumerate(vertices) if survey.is_pinned(id)],
            lower_bound=lower_bound,
            classes=some_of_each_color(graph, [vertex, *wanted] if vertex else wanted)
            if lists_classes
            else {},
            rules=survey.rules_in_force(),
            costliest=costliest,
            focus=focus_on(graph, vertex) if explains and vertex else None,
            group=group,
        )
    return json_reply(answer)


def drawn_part(
    graph: Graph, center: str | None, wanted: Sequence[str] = ()
) -> tuple[str | None, list[Vertex], list[tuple[int, int]]]:
    """The part to draw: its center, each vertex as (id, color, degree), and its edges by index.

    The center is None if the whole graph is drawn. A part of a large graph includes the `wanted`
    vertices as far as there is room.
    """
    if graph.num_vertices <= MAX_VERTICES and graph.num_edges <= MAX_EDGES:
        center, chosen = None, list(graph)
    else:
        center = center or _good_center(graph)
        chosen = _nearby(graph, center, wanted)
    vertices = [(vertex, graph.color(vertex), graph.degree(vertex)) for vertex in chosen]
    return center, vertices, _edges_among(graph, chosen)


def _good_center(graph: Graph) -> str:
    """A vertex of moderate degree. A hub would give a star, and an isolated vertex a dot."""
    return min(_first_vertices(graph, 1000), key=lambda v: abs(graph.degree(v) - _GOOD_DEGREE))


def _nearby(graph: Graph, center: str, wanted: Sequence[str]) -> list[str]:
    """Search outward from the center.

    The first pass takes only a few neighbors of each vertex, so that no hub fills the picture.
    """
    chosen = dict.fromkeys([center, *wanted, *graph.neighbors(center)[:MAX_NEARBY]][:MAX_NEARBY])
    for share in (_FIRST_PASS_NEIGHBORS, MAX_NEARBY):
        queue = list(chosen)
        for vertex in queue:
            room = min(share, MAX_NEARBY - len(chosen))
            if room and graph.degree(vertex) <= _HUB_DEGREE:
                farther = [other for other in graph.neighbors(vertex) if other not in chosen][:room]
                chosen |= dict.fromkeys(farther)
                queue += farther
    return list(chosen)


def some_of_each_color(graph: Graph, wanted: Sequence[str]) -> dict[int, list[str]]:
    """Vertices by color: every vertex of a small graph, and always the `wanted` ones."""
    classes: dict[int, list[str]] = {}
    for vertex in dict.fromkeys([*_first_vertices(graph, _MAX_LISTED), *wanted]):
        classes.setdefault(graph.color(vertex), []).append(vertex)
    return classes


def _whole_graph_figures(stored: StoredGraph) -> Figures:
    """The figures that need a pass over the whole graph. They are cached for each revision."""
    if stored.editor.size() > _MAX_SCANNED:
        return None, []
    revision, figures = _cached_figures.get(stored.graph, (None, (None, [])))
    if revision != stored.revision:
        survey = survey_of(stored.graph)
        figures = survey.fewest_colors(_CLIQUE_EFFORT), survey.costliest_pairs(_COSTLIEST)
        _cached_figures[stored.graph] = stored.revision, figures
    return figures


def _first_vertices(graph: Graph, count: int) -> list[str]:
    return list(islice((id for id in editor_of(graph).vertices.ids if type(id) is str), count))


def _edges_among(graph: Graph, chosen: list[str]) -> list[tuple[int, int]]:
    index = {vertex: at for at, vertex in enumerate(chosen)}
    edges = []
    for at, vertex in enumerate(chosen):
        if graph.degree(vertex) <= len(chosen):
            others = graph.neighbors(vertex)
        else:
            others = [other for other in chosen[at + 1 :] if graph.has_edge(vertex, other)]
        edges += [(at, index[other]) for other in others if index.get(other, -1) > at]
    return edges
