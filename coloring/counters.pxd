cimport cython

from coloring.native.machine cimport Done

cdef int INSERT, DELETE, ADD_VERTEX, REMOVE_VERTEX, PIN_VERTEX, UNPIN_VERTEX, COMPACT, UNKNOWN
cdef int APPLIED, IGNORED, REJECTED


@cython.final
cdef class Counters:
    cdef object clock, started
    cdef int until_sample
    cdef long long updates[24]
    cdef long long buckets[33]
    cdef long long stored, visible
    cdef list seconds

    cdef Done begin(self) except -1
    cdef Done end(self, int op, int outcome, long long stored, long long visible) except -1
    cdef void _end_sample(self)
    cdef void _reset(self)
