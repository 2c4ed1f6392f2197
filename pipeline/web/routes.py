"""The table of routes. The server and the OpenAPI description are both made from it."""

from typing import NamedTuple

from pipeline.records import answers


class Route(NamedTuple):
    path: str
    name: str
    summary: str
    answer: type | str  # of a JSON answer, or else the content type
    query: tuple[str, ...] = ()

    @property
    def is_guarded(self) -> bool:
        """It shows the graphs, so it needs the token if there is one."""
        return self.path.startswith(("/graphs", "/stats"))


_GRAPH = "/graphs/{graph}"

ROUTES = (
    Route("/", "page", "The live page.", "text/html"),
    Route("/static/{name}", "pageFile", "A script, style sheet or icon of the page.", "*/*"),
    Route("/metrics", "metrics", "This worker's Prometheus metrics.", "text/plain"),
    Route("/healthz", "health", "This worker is alive.", dict[str, bool]),
    Route(
        "/readyz", "readiness", "It is in the group, with every lane recovered.", dict[str, bool]
    ),
    Route("/openapi.json", "openapi", "This description.", dict),
    Route("/records.schema.json", "recordsSchema", "A JSON Schema of the Kafka records.", dict),
    Route("/stats", "stats", "Each worker's counts and recent rejects.", answers.Stats, ("graph",)),
    Route("/graphs", "graphs", "The graphs.", answers.Listing, ("after", "contains", "limit")),
    Route(_GRAPH, "graph", "One graph's settings and sizes.", answers.Details),
    Route(f"{_GRAPH}/colors", "colors", "Every vertex's color.", answers.Colors, ("color",)),
    Route(f"{_GRAPH}/colors/{{vertex}}", "color", "One vertex's color.", answers.VertexColor),
    Route(f"{_GRAPH}/edges", "edges", "The edges.", answers.Edges, ("colors", "constraints")),
    Route(f"{_GRAPH}/groups", "groups", "Each group's members.", answers.Constraints),
    Route(f"{_GRAPH}/pins", "pins", "The pinned vertices' colors.", answers.Constraints),
    Route(f"{_GRAPH}/lists", "lists", "The vertices' allowed colors.", answers.Constraints),
    Route(f"{_GRAPH}/sizes", "sizes", "The vertices' sizes.", answers.Constraints),
    Route(f"{_GRAPH}/clashes", "clashes", "The edges that clash.", answers.Constraints),
    Route(
        f"{_GRAPH}/picture", "picture", "A part to draw.", answers.Picture, ("vertex", "classes")
    ),
    Route(f"{_GRAPH}/changes", "changes", "Change records from now on.", "text/event-stream"),
)
