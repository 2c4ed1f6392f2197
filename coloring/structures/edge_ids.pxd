cimport cython

from coloring.native.ints cimport Ints
from coloring.native.machine cimport prefetch, scatter


@cython.final
cdef class EdgeIds:
    cdef Ints records, buckets
    cdef int bits, free
    cdef readonly int count

    cpdef int find(self, int u, int v) noexcept
    cpdef int end(self, int edge, int which) noexcept
    cpdef int add(self, int u, int v) except -1
    cpdef void remove(self, int edge) noexcept
    cdef void prefetch(self, int u, int v) noexcept
    cdef int _bucket(self, int u, int v) noexcept
    cdef void _chain(self, int edge) noexcept
    cdef void _grow(self)
