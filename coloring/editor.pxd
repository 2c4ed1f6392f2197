cimport cython

from coloring.algorithms.base cimport Algorithm
from coloring.changes cimport ChangeLog
from coloring.storage.journal cimport LINK, PIN, REMOVE, UNLINK, UNPIN
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done
from coloring.structures.text_index cimport TextIndex
from coloring.structures.vertex_ids cimport VertexIds
from coloring.counters cimport (
    ADD_VERTEX, APPLIED, COMPACT, DELETE, IGNORED, INSERT, PIN_VERTEX, REJECTED, REMOVE_VERTEX,
    UNPIN_VERTEX, Counters,
)


@cython.final
cdef class Editor:
    cdef readonly VertexIds ids
    cdef readonly Algorithm algorithm
    cdef readonly TextIndex texts
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Counters counters
    cdef bint busy
    cdef int max_degree, max_vertices, max_compact_budget
    cdef long long max_edges

    cdef tuple update(self, int op, object first, object second)
    cdef void enter(self)
    cdef void index_texts(self)
    cdef void share_changes(self, ChangeLog changes)
    cdef tuple take_changes(self)
    cdef Done perform(self, int op, object first, object second, int a, int b) except -1
    cdef inline Done _dispatch_counted(
        self, Counters counters, int op, object first, object second, int a, int b
    ) except -1
    cdef inline bint _dispatch(self, int op, object first, object second, int a, int b) except -1
    cdef bint _attach(self, object u, object v, int a, int b) except -1
    cdef inline bint _insert(self, int a, int b) except -1
    cdef inline bint _delete(self, int a, int b) except -1
    cdef bint _add_vertex(self, object vertex) except -1
    cdef bint _remove_vertex(self, object vertex) except -1
    cdef bint _pin(self, object vertex, object color) except -1
    cdef bint _unpin(self, object vertex) except -1
    cdef bint _compact(self, object budget) except -1
    cdef Done _require_edge_room(self) except -1
    cdef void _require_room(self, int vertices)
    cdef Done _require_deletes(self) except -1
    cdef int _add(self, object vertex) except -1
    cdef void create(self, int v, object vertex)
    cdef Ints destroy(self, int v)
    cdef void note_degrees(self, int u, int v) noexcept
    cdef object _explain(self, object refusal, str subject)


cdef int _argument(str name, object value, int least) except -1
