cimport cython

from coloring.native.ints cimport Ints


@cython.final
cdef class ColorCounts:
    cdef readonly int owner, limit
    cdef Ints tree

    cpdef void reset(self, int colors)
    cpdef void add(self, int color) noexcept
    cpdef void remove(self, int color) noexcept
    cpdef int count(self, int color) noexcept
    cpdef int next_free(self, int color) noexcept
