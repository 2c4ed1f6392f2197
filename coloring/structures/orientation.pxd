cimport cython

from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class Orientation:
    cdef readonly Adjacency out
    cdef readonly Ints flips
    cdef readonly int cap
    cdef Ints was_reset

    cpdef void add_vertex(self, int v)
    cpdef int insert(self, int u, int v) except -1
    cpdef int delete(self, int u, int v) except -1
    cdef void _settle(self, int first)
    cdef void _forget_resets(self, Ints reset) noexcept
