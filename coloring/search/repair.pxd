cimport cython

from coloring.algorithms.smallest_free cimport SmallestFree
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done
from coloring.reasons cimport pin_conflict
from coloring.search.choices cimport cheapest_fit, cost_at
from coloring.search.placing cimport place_stuck
from coloring.store cimport Store


@cython.locals(stuck=Ints, at=Py_ssize_t, v=int, color=int, mover=int)
cdef Done repair(Store store) except -1
cdef bint _is_in_conflict(Store store, int v, int rival) except -1
cdef Done color_new_vertices(Store store) except -1
cdef bint _may_have_cheaper_repair(Store store, int v, int rival) except -1
@cython.locals(color=int)
cdef bint recolor_one_end(Store store, int u, int v) except -1
@cython.locals(gain_u=int, gain_v=int)
cdef Done lower_one_end(Store store, int u, int v) except -1
@cython.locals(fit=int)
cdef int _gain(Store store, int v) except -1
cdef int _next_fit(Store store, int v, int color) except -1
cdef int _other_fit(Store store, int v) except -1
cdef bint _needs_no_search(Store store, int color) except -1
@cython.locals(is_least=bint)
cdef (int, int) _end_to_move(Store store, int u, int v) except *
cdef int _cheaper_end(Store store, int u, int v) except -2
cdef bint _has_lower_degree(Store store, int u, int v) noexcept
cdef bint _is_hub(Store store, int u, int v) except -1
cdef void _suspect_blockers(Store store, int v)
