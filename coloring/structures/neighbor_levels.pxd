cimport cython

from coloring.native.ints cimport Ints
from coloring.structures.adjacency cimport Adjacency
from coloring.structures.color_counts cimport ColorCounts


@cython.final
cdef class NeighborLevels:
    cdef Adjacency sets
    cdef int top
    cdef readonly ColorCounts counts

    cpdef void add(self, int w, int level, int color)
    cpdef void remove(self, int w, int level, int color)
    cpdef int count_up_to(self, int level) noexcept
    cpdef void list_up_to(self, int level, Ints out)
