cimport cython

from coloring.native.ints cimport Ints
from coloring.native.machine cimport (
    fold, is_int, prefetch, prefetch_item, prefetch_place, scatter,
)


@cython.final
cdef class VertexIds:
    cdef readonly list vertices
    cdef list free
    cdef Ints table
    cdef int bits
    cdef readonly int count

    cpdef int find(self, object vertex) except -2
    cpdef bint holds(self, int number) noexcept
    cpdef int next_number(self) except -1
    cpdef void add(self, object vertex, int number)
    cpdef void skip_number(self)
    cpdef void remove(self, int number)
    cdef int prefetch_slot(self, object vertex) except -2
    cdef int guess(self, int tag) noexcept
    cdef void prefetch_vertex(self, int number) noexcept
    cdef void _place(self, int tag, int entry) noexcept
    cdef void _grow(self)
