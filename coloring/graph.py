"""`Graph`, the class through which programs use the library."""

from __future__ import annotations

import copy
import copyreg
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import cython

from coloring import tables
from coloring.algorithms import BY_NAME
from coloring.batch import Batch
from coloring.editor import Editor
from coloring.errors import ColoringError
from coloring.native.id_index import UNUSED
from coloring.ops import CODES, DEFAULT_COMPACT_BUDGET, DEFAULT_IMPROVE_BUDGET
from coloring.options import checked_options
from coloring.results import BatchResult, Change, Choice, Preview
from coloring.survey import Survey

if not cython.compiled:
    from coloring.editor import DELETE, INSERT, JOIN, LEAVE
    from coloring.reasons import rank_colors


class Graph:
    """A simple undirected graph that stays properly colored as it changes.

    >>> graph = Graph()
    >>> graph.insert("a", "b")
    (Change(vertex='a', color=1, previous=None), Change(vertex='b', color=2, previous=None))
    >>> graph.apply([("insert", "b", "c"), ("insert", "a", "c")]).changes
    (Change(vertex='c', color=3, previous=None),)
    >>> graph.colors()
    {'a': 1, 'b': 2, 'c': 3}

    `algorithm` is one of `coloring.ALGORITHMS`. docs/library.md has the options.

    A vertex is any hashable object. Every update returns its net color changes, in the order in
    which it first touched the vertices. A refused update raises `ColoringError` and changes
    nothing. Colors and changes depend only on the sequence of updates. Only one thread may use a
    graph at a time.
    """

    def __init__(self, algorithm: str = "general", **options: Any) -> None:
        if not isinstance(algorithm, str):
            raise TypeError(f"algorithm must be a name, not {type(algorithm).__name__}")
        if algorithm not in BY_NAME:
            raise ValueError(f"unknown algorithm {algorithm!r}: choose from {', '.join(BY_NAME)}")
        self._editor = Editor(algorithm, checked_options(algorithm, options))

    def insert(
        self, u: Hashable, v: Hashable, weight: int | None = None, *, time: float | None = None
    ) -> tuple[Change, ...]:
        """Add an edge, and its ends if they are new. Inserting an existing edge is not an error.

        Only the algorithm `fewest-clashes` uses `weight`, which is 1 by default. With that
        algorithm, inserting an edge again sets its weight.

        In a graph with a `ttl`, the edge's lifetime starts at `time`, which defaults to the graph's
        current time. A later time advances the graph's time, as `advance` does. An edge that would
        have expired already is not added.
        """
        if time is None and self._initialized_editor().is_plain():
            return self._editor.plain_insert(u, v)
        return self._initialized_editor().update(INSERT, (u, v, weight), time)

    def delete(self, u: Hashable, v: Hashable) -> tuple[Change, ...]:
        """Remove the edge and every rule between two vertices, and keep the vertices."""
        return self._initialized_editor().update(DELETE, (u, v), None)

    def add_vertex(self, vertex: Hashable) -> tuple[Change, ...]:
        """Add a vertex with color 1. If the vertex exists already, nothing changes."""
        return self._perform("add_vertex", vertex)

    def remove_vertex(self, vertex: Hashable) -> tuple[Change, ...]:
        """Remove a vertex with its edges and constraints. If it is absent, nothing changes."""
        return self._perform("remove_vertex", vertex)

    def pin(self, vertex: Hashable, color: int) -> tuple[Change, ...]:
        """Give a vertex a color that it keeps until `unpin`. Neighbors with that color move.

        The vertex is added if it is new. If it is pinned already, it gets the new color.
        """
        return self._perform("pin", vertex, color)

    def unpin(self, vertex: Hashable) -> tuple[Change, ...]:
        """Let a vertex be recolored again. It keeps its color for now."""
        return self._perform("unpin", vertex)

    def compact(self, budget: int = DEFAULT_COMPACT_BUDGET) -> tuple[Change, ...]:
        """Try to use fewer colors within `budget` moves. If no color is saved, nothing changes.

        In a graph with separations, orders or ties, this lowers the highest color instead.
        """
        return self._perform("compact", budget)

    def improve(self, budget: int = DEFAULT_IMPROVE_BUDGET) -> tuple[Change, ...]:
        """Lower the sum of `cost` and the move costs of the vertices that are recolored.

        If the search finds no gain within `budget` moves, nothing changes.
        """
        return self._perform("improve", budget)

    def separate(
        self,
        u: Hashable,
        v: Hashable,
        gap: int = 1,
        modulo: int | None = None,
        *,
        time: float | None = None,
    ) -> tuple[Change, ...]:
        """Keep the colors of two vertices at least `gap` apart.

        With `modulo`, the distance is measured on a ring of that many colors. Like the other rules
        between two vertices, a separation adds the vertices if they are new, replaces an earlier
        rule of the same kind on the pair, and takes a `time` as `insert` does.

        >>> Graph().separate("a", "b", gap=3)[-1]
        Change(vertex='b', color=4, previous=None)
        """
        return self._initialized_editor().update(CODES["separate"], (u, v, gap, modulo), time)

    def order(
        self, u: Hashable, v: Hashable, gap: int = 1, *, time: float | None = None
    ) -> tuple[Change, ...]:
        """Keep the color of `v` at least `gap` above that of `u`. The gap may be 0."""
        return self._initialized_editor().update(CODES["order"], (u, v, gap), time)

    def tie(self, u: Hashable, v: Hashable, *, time: float | None = None) -> tuple[Change, ...]:
        """Make two vertices always have the same color."""
        return self._initialized_editor().update(CODES["tie"], (u, v), time)

    def penalize(
        self,
        u: Hashable,
        v: Hashable,
        costs: Iterable[int],
        modulo: int | None = None,
        *,
        time: float | None = None,
    ) -> tuple[Change, ...]:
        """Charge `costs[d]` when the colors of two vertices are d apart.

        A distance past the end of `costs` is free. No vertex is recolored to save a cost until
        `improve` is called, unless the vertex is new or must move anyway.
        """
        return self._initialized_editor().update(CODES["penalize"], (u, v, costs, modulo), time)

    def assign(self, vertex: Hashable, color: int) -> tuple[Change, ...]:
        """Give a vertex a color now, as `pin` does, but leave it free to move."""
        return self._perform("assign", vertex, color)

    def set_move_cost(self, vertex: Hashable, cost: int) -> tuple[Change, ...]:
        """Set the price of recoloring a vertex, which is 1 by default. A new vertex is added."""
        return self._perform("set_move_cost", vertex, cost)

    def join(
        self, vertex: Hashable, *groups: Hashable, time: float | None = None
    ) -> tuple[Change, ...]:
        """Add a vertex to groups. The members of a group all get different colors.

        The vertex is added if it is new. `time` has the same meaning as in `insert`.

        >>> graph = Graph()
        >>> graph.apply([("join", exam, "ann") for exam in ("algebra", "botany")]).changes[-1]
        Change(vertex='botany', color=2, previous=None)
        """
        return self._initialized_editor().update(JOIN, (vertex,) + groups, time)  # noqa: RUF005

    def leave(self, vertex: Hashable, *groups: Hashable) -> tuple[Change, ...]:
        """Remove a vertex from these groups, ignoring any of which it is not a member.

        A group is removed with its last member.
        """
        return self._initialized_editor().update(LEAVE, (vertex, *groups), None)

    def remove_group(self, group: Hashable) -> tuple[Change, ...]:
        """Remove a group with all its memberships, and keep the vertices."""
        return self._perform("remove_group", group)

    def allow(self, vertex: Hashable, colors: Iterable[int] | None) -> tuple[Change, ...]:
        """Restrict a vertex to these colors, and add it if it is new. None removes the list."""
        return self._perform("allow", vertex, colors)

    def set_size(self, vertex: Hashable, size: int) -> tuple[Change, ...]:
        """Set how much of a color's `capacity` a vertex takes up, which is 1 by default.

        The vertex is added if it is new.
        """
        return self._perform("set_size", vertex, size)

    def configure(self, **options: Any) -> tuple[Change, ...]:
        """Change options without recoloring. This is refused if the colors would break them."""
        return self._perform("configure", options)

    def renumber(self) -> tuple[Change, ...]:
        """Renumber the colors from 1 to `num_colors`, as far as the rules allow.

        Only whole color classes move.
        """
        return self._perform("renumber")

    def advance(self, time: float) -> tuple[Change, ...]:
        """Advance the graph's time, and remove whatever is older than `ttl`.

        The time starts at 0 and never goes back.

        >>> graph = Graph(ttl=60)
        >>> _ = graph.insert("a", "b")
        >>> len(graph.advance(59.9)), len(graph.advance(60)), len(graph)
        (0, 2, 0)
        """
        return self._perform("advance", time)

    def apply(self, updates: Iterable[Any], atomic: bool = False) -> BatchResult:
        """Run many updates, and return their net `.changes` and the `.rejected` entries.

        An update is a tuple or list of a method's name and its arguments: `("insert", u, v)`,
        `("join", v, group)`, `("configure", {"budget": 64})` and so on. Anything else is rejected
        as `malformed`. A list of updates is the quickest input.

        If the iterable itself raises an exception, the earlier updates stay applied, and the next
        call returns their changes along with its own.

        >>> Graph().apply([("insert", 1, 1)]).rejected[0].reason
        'self_loop'

        An `atomic` batch is all or nothing. Only its final state has to be valid, so two pins can
        swap colors. If it is refused, `.rejected` holds the one entry that caused the refusal.
        """
        return Batch(self._readable_editor(), atomic).run((updates,))

    def preview(self, updates: Iterable[Any], atomic: bool = False) -> Preview:
        """Return what `apply` would return, and the resulting `.cost`, but change nothing.

        >>> graph = Graph()
        >>> len(graph.preview([("insert", "a", "b")]).changes), len(graph)
        (2, 0)
        """
        return Batch(self._readable_editor(), atomic, True).run((updates,))  # type: ignore[return-value]

    def insert_edges(self, edges: Any, *, u: Hashable = None, v: Hashable = None) -> BatchResult:
        """Insert an edge for each row of a data frame or an (m, 2) array, or for each pair.

        `u` and `v` name the two columns of a frame that hold the ends. A pair may have a weight as
        a third item. The result is the same as that of `apply`.

        >>> Graph().insert_edges([(1, 2), (2, 2)]).rejected[0].index
        1
        """
        return Batch(self._readable_editor()).run(tables.insert_pages(edges, u, v))

    @classmethod
    def from_networkx(cls, source: Any, algorithm: str = "general", **options: Any) -> Graph:
        """Build a graph from a networkx graph of any class, ignoring directions and attributes.

        An edge that is refused, such as a self-loop, raises its `ColoringError`.
        """
        graph = cls(algorithm, **options)
        graph.apply([("add_vertex", vertex) for vertex in source])
        _raise_rejected(graph.insert_edges(source.edges()))
        return graph

    @classmethod
    def from_scipy(
        cls, matrix: Any, algorithm: str = "general", *, columns: bool = False, **options: Any
    ) -> Graph:
        """Build a graph with a vertex for each column and an edge for each off-diagonal entry.

        Vertices are numbered from 0. With `columns`, there are no edges: each row becomes a group
        of the columns in which it has entries.
        """
        graph = cls(algorithm, **options)
        pages = tables.matrix_pages(matrix, columns)
        _raise_rejected(Batch(cython.cast(Graph, graph)._readable_editor()).run(pages))
        return graph

    def to_networkx(self) -> Any:
        """A `networkx.Graph` whose nodes have the attribute `color`.

        A group's members are joined by edges that have the attribute `group`.
        """
        import networkx

        result = networkx.Graph()
        result.add_nodes_from([(v, {"color": color}) for v, color in self.colors().items()])
        result.add_edges_from(self.edges())
        result.add_edges_from(tables.group_edges(self))
        return result

    @property
    def algorithm(self) -> str:
        return self._initialized_editor().store.name

    @property
    def options(self) -> dict[str, Any]:
        """The options that differ from the defaults."""
        return copy.deepcopy(self._initialized_editor().store.options or {})

    @property
    def num_vertices(self) -> int:
        return self._initialized_editor().vertices.count

    @property
    def num_edges(self) -> int:
        return self._initialized_editor().store.adjacency.num_arcs // 2

    @property
    def num_colors(self) -> int:
        """How many colors are in use. They need not be the colors 1 to `num_colors`."""
        return self._initialized_editor().recorder.num_colors

    @property
    def max_degree(self) -> int:
        """Δ: the highest degree that a vertex has ever had."""
        return self._initialized_editor().store.max_degree

    @property
    def stored_recolorings(self) -> int:
        """How many colors the algorithm has rewritten. A component's implicit flip is one."""
        return self._initialized_editor().recorder.stored

    @property
    def visible_recolorings(self) -> int:
        """How often a vertex has changed color in an update. A new vertex starts from color 1."""
        return self._initialized_editor().recorder.visible

    def color(self, vertex: Hashable) -> int:
        """The color of a vertex. Colors start at 1. Raises KeyError if the vertex is absent."""
        return self._readable_editor().store.algorithm.color(self._number(vertex))

    def colors(self) -> dict[Any, int]:
        """A new dict of every vertex's color."""
        return dict(self._readable_editor().view(colors=True, edges=False).colors())

    def colors_of(self, ids: Any) -> Any:
        """The colors of these vertices, in order: an array if `ids` is one, or else a list."""
        return tables.colors_of(ids, self.color)

    def color_counts(self) -> dict[int, int]:
        """How many vertices have each color that is in use, in ascending order of color."""
        return self._readable_editor().recorder.color_counts()

    def pins(self) -> dict[Any, int]:
        """A new dict of every pinned vertex's color. O(n)."""
        return dict(self._survey().facts("pins"))

    def edges(self) -> Iterator[tuple[Any, Any]]:
        """Iterate over a copy of the edges, each once. The graph may change while you iterate."""
        return self._readable_editor().view(colors=False, edges=True).edges()

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        a, b = self._readable_editor().vertices.find(u), self._readable_editor().vertices.find(v)
        return a >= 0 and b >= 0 and self._readable_editor().store.adjacency.has_edge(a, b)

    def degree(self, vertex: Hashable) -> int:
        return self._readable_editor().store.adjacency.degree(self._number(vertex))

    def neighbors(self, vertex: Hashable) -> list[Any]:
        numbers = self._readable_editor().store.adjacency.sorted_neighbors(self._number(vertex))
        return [self._editor.vertices.ids[v] for v in numbers.to_list()]

    def members(self, group: Hashable) -> list[Any]:
        """The vertices in a group, or an empty list if there is no such group."""
        if not self._survey().num_groups():
            return []
        members = self._editor.groups().members_of(group)
        return [self._editor.vertices.ids[v] for v in members.to_list()]

    def groups(self, vertex: Hashable) -> list[Any]:
        """The groups of a vertex, oldest first. Raises KeyError if the vertex is absent."""
        v = self._number(vertex)
        return self._editor.groups().ids_of(v) if self._survey().num_groups() else []

    def lower_bound(self) -> list[Any]:
        """Vertices that must all differ in color. Their number is a lower bound on the colors.

        They form the largest clique that a short search finds. A larger clique may exist.
        """
        return self._readable_editor().clique()

    def clashes(self) -> list[tuple[Any, Any, int]]:
        """Each edge whose ends share a color, as (u, v, weight). Only `fewest-clashes` has any."""
        return list(self._survey().facts("clashes")) if self.clash_weight else []

    @property
    def clash_weight(self) -> int:
        return Survey(self._initialized_editor().store).clash_totals()[1]

    @property
    def cost(self) -> int:
        """The sum of all penalties: those of pairs, `spread`, `balance` and clashes."""
        return self._readable_editor().store.cost()

    def explain(self, vertex: Hashable) -> list[Choice]:
        """List the colors that a vertex could take, best first, with their costs and blockers.

        >>> graph = Graph()
        >>> _ = graph.insert("a", "b")
        >>> graph.explain("a")[1]
        Choice(color=2, cost=0, blockers=(Blocker(rule='edge', vertex='b', group=None),))
        """
        return rank_colors(self._readable_editor().store, self._number(vertex))

    def _perform(self, op: str, *operands: object) -> tuple[Change, ...]:
        return self._initialized_editor().update(CODES[op], operands, None)

    def _initialized_editor(self) -> Editor:
        if (self._editor if cython.compiled else getattr(self, "_editor", None)) is None:
            raise AttributeError(f"{type(self).__name__}.__init__ must call super().__init__()")
        return self._editor

    def _readable_editor(self) -> Editor:
        """The editor. Raises RuntimeError if the graph is broken or a search is under way."""
        self._initialized_editor().require_readable()
        return self._editor

    def _survey(self) -> Survey:
        return Survey(self._readable_editor().store)

    def _number(self, vertex: object) -> int:
        number = self._readable_editor().vertices.find(vertex)
        if number < 0:
            raise KeyError(vertex)
        return number

    def __len__(self) -> int:
        return self._initialized_editor().vertices.count

    def __contains__(self, vertex: object) -> bool:
        return self._readable_editor().vertices.find(vertex) >= 0

    def __iter__(self) -> Iterator[Any]:
        return iter(
            [vertex for vertex in self._readable_editor().vertices.ids if vertex is not UNUSED]
        )

    def __repr__(self) -> str:
        options = "".join([f", {name}={value}" for name, value in self.options.items()])
        sizes = f"vertices={self.num_vertices} edges={self.num_edges} colors={self.num_colors}"
        return f"<{type(self).__name__}({self.algorithm!r}{options}) {sizes}>"

    def copy(self) -> Graph:
        """An independent graph that continues exactly as this one would."""
        return copy.copy(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> tuple[Any, ...]:
        chunks = list(self._readable_editor().snapshot(1 << 16))
        recolorings = self.stored_recolorings, self.visible_recolorings
        of_subclass = {k: v for k, v in getattr(self, "__dict__", {}).items() if k != "_editor"}
        return self.algorithm, self.options, chunks, recolorings, of_subclass

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        algorithm, options, chunks, recolorings, of_subclass = state
        Graph.__init__(self, algorithm, **options)
        for chunk in chunks:
            self._readable_editor().replay(chunk)
        recorder = self._readable_editor().recorder
        recorder.stored, recorder.visible = recolorings
        for name, value in of_subclass.items():
            setattr(self, name, value)


def _raise_rejected(result: BatchResult) -> None:
    for refused in result.rejected:
        raise ColoringError(
            refused.reason, refused.message, refused.cycle, refused.proved, refused.blockers
        )
