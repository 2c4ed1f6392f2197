cimport cython

from coloring.changes cimport ChangeLog
from coloring.graph_state cimport GraphState
from coloring.look_ahead cimport COLD_DISTANCE, Edge, look_ahead
from coloring.native.machine cimport Done
from coloring.storage.journal cimport LINK, PIN, REMOVE, UNLINK, UNPIN

cdef int INSERT, DELETE


@cython.final
cdef class Editor(GraphState):
    cdef int _max_vertices, _max_compact_budget
    cdef long long _max_edges

    cpdef void share_changes(self, ChangeLog changes)
    cdef tuple take_changes(self)
    cpdef tuple take_effects(self)
    cdef long long size(self) noexcept
    cdef tuple update(self, int op, object first, object second)
    cdef bint perform(self, int op, object first, object second) except -1
    cdef bint _attach(self, object u, object v, int a, int b) except -1
    cdef bint insert(self, int a, int b) except -1
    cdef bint delete(self, int a, int b) except -1
    cdef Done _require_edge_room(self) except -1
    cdef void _require_room(self, int vertices)
    cdef Done _require_deletes(self) except -1
    cdef int _add(self, object vertex) except -1
    cdef object _explain(self, object refusal, str subject)


cdef int _argument(str name, object value, int least) except -1
