cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.clash_search cimport ClashSearch, pair
from coloring.algorithms.constrained cimport Constrained
from coloring.native.ints cimport Ints, ints_of


@cython.final
cdef class FewestClashes(Constrained):
    cdef dict weights
    cdef int64_t num_clashes, clash_weight

    cdef int64_t weight(self, int u, int v) except -1
    cdef void set_weight(self, int u, int v, int weight)
    cdef void _count(self, int u, int v, int sign)
    cdef void improve(self, Ints starts)
    cdef Ints _clashing(self)
    cdef ClashSearch _clash_search(self)
    cdef void _search_from(self, Ints starts, int64_t moves, int64_t salt, int worth)
