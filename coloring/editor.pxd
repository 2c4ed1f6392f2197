cimport cython
from libc.stdint cimport int64_t

from coloring.changes cimport ChangeLog
from coloring.lifecycle cimport (
    after_constraint_removed, ensure_vertex, expire_due, is_same, refuse_nan, require_room,
)
from coloring.look_ahead cimport COLD_DISTANCE, DEPTHS, Edge, fetch_objects, look_ahead
from coloring.native.id_index cimport IdIndex, as_object
from coloring.native.machine cimport Done
from coloring.postponed cimport make_repairs
from coloring.recorder cimport Recorder
from coloring.rules.clashes cimport Clashes
from coloring.rules.groups cimport Groups
from coloring.search.improvement cimport lower_cost
from coloring.search.repair cimport recolor_one_end, repair, color_new_vertices
from coloring.statements cimport set_pinned
from coloring.store cimport Store
from coloring.structures.timeline cimport Timeline
from coloring.undo cimport Savepoint

cdef int INSERT, DELETE, JOIN, LEAVE, ADD_VERTEX


cpdef int64_t time_argument(object seconds) except? -1


@cython.final
cdef class Editor:
    cdef readonly Store store
    cdef readonly IdIndex vertices
    cdef readonly Recorder recorder
    cdef readonly Timeline timeline
    cdef Groups known_groups
    cdef int64_t _ops
    cdef bint busy
    cdef object postponed, label

    cpdef void share_changes(self, ChangeLog changes)
    cdef list take_changes(self, bint is_named)
    cpdef tuple take_effects(self)
    cpdef Py_ssize_t size(self) except -1
    cdef inline Groups groups(self)
    cdef inline Done enter(self) except -1
    cdef inline Done require_readable(self) except -1
    cdef tuple update(self, int op, object operands, object time)
    cdef tuple plain_insert(self, object u, object v)
    cdef Savepoint begin(self, bint is_atomic)
    cdef inline Done count_update(self) except -1
    @cython.locals(is_due=bint)
    cdef void _tidy_if_due(self)
    cdef void catch_up(self)
    cdef void end(self, Savepoint point, bint is_kept)
    cdef inline bint is_plain(self) except -1
    cdef bint perform(self, int op, object operands) except -1
    cdef bint _perform_undoably(self, int op, object operands) except -1
    cdef inline bint _apply_and_repair(self, int op, object operands) except -1
    cdef void _abort(self, Savepoint point, object cause)
    @cython.locals(point=Savepoint)
    cdef void _perform_at(self, int op, object operands, int64_t time)
    cdef inline bint _apply_to_store(self, int op, object operands) except -1
    cdef void _repair(self, int op, object operands)
    cdef void _postpone(self, list suspects, object error, int assigned)
    cdef object _public_error(self, object refusal, int op, object operands)
    cdef inline Done _require_op(self, int op) except -1
    cdef bint insert(self, object u, object v, object weight) except -1
    @cython.locals(must_recolor=bint)
    cdef bint link(self, int a, int b) except -1
    cdef bint delete(self, object u, object v) except -1
    cdef bint unlink(self, int a, int b) except -1
    cdef bint join(self, object operands) except -1
    cdef bint leave(self, object operands) except -1
    cdef bint _set_edge_weight(self, int a, int b, object given, bint is_new) except -1
    cdef bint expire(self, int64_t time, int64_t max_work) except -1
    cdef inline bint _is_too_late(self) noexcept
    cdef inline Done _require_edge_room(self) except -1


cdef void _refuse_self_loop(object u, object v)
