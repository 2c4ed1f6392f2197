cimport cython
from libc.stdint cimport int64_t

from coloring.native.id_index cimport Span
from coloring.native.machine cimport Done
from coloring.search.improvement cimport reduce_nearby_cost
from coloring.search.repair cimport lower_one_end
from coloring.store cimport Store
from coloring.structures.timeline cimport FACTS


cdef int ensure_vertex(Store store, object vertex, int v) except -1
@cython.locals(is_usual=bint)
cdef Done refuse_nan(object id) except -1
cdef Done require_room(Store store, int vertices) except -1
cdef bint is_same(object u, object v) except -1
cdef void remove(Store store, int v)
cdef Done after_constraint_removed(Store store, int a, int b) except -1
cdef bint _awaits_repair(Store store) noexcept
cdef bint drop_if_isolated(Store store, int v) except -1
cdef Done expire_due(Store store, int64_t max_work) except -1
