cimport cython

from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done
from coloring.structures.adjacency cimport Adjacency
from coloring.structures.color_counts cimport ColorCounts


@cython.final
cdef class Groups:
    cdef Ints colors
    cdef Adjacency members, of_vertex
    cdef dict counts
    cdef int large

    cpdef int size(self, int group) except -1
    cpdef bint has(self, int group, int v) except -1
    cdef void list_of(self, int v, Ints out)
    cpdef void add(self, int group, int v)
    cdef void remove(self, int group, int v)
    cdef void recolor(self, int v, int previous, int color)
    cdef int holders(self, int group, int color) except -1
    cpdef int next_free(self, int group, int color) except -1
    cdef Done _count(self, int group, int previous, int color) except -1
    cdef void _recount(self, int group, int colors)
