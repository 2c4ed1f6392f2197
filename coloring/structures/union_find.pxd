cimport cython

from coloring.native.ints cimport Ints


@cython.final
cdef class UnionFind:
    cdef Ints links, counts, ring

    cpdef void add_vertex(self, int v)
    cpdef int find(self, int v) noexcept
    cpdef int count(self, int part) noexcept
    cpdef int size(self, int part) noexcept
    cpdef void flip(self, int part) noexcept
    cpdef int merge(self, int first, int second) noexcept
    cpdef void list_members(self, int v, Ints out)
