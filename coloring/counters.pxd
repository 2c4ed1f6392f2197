cimport cython

from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done

cdef int APPLIED, IGNORED, REJECTED


@cython.final
cdef class Counters:
    cdef object _clock, _started
    cdef int _until_sample
    cdef Ints _updates, _buckets
    cdef long long _stored, _visible
    cdef list _seconds

    cdef Done begin(self) except -1
    cdef Done end(self, int op, int outcome, long long stored, long long visible) except -1
    cdef void _reset(self)
