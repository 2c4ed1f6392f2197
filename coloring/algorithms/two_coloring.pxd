from coloring.algorithms.base cimport Algorithm
from coloring.algorithms.odd_cycle cimport CycleSearch
from coloring.native.ints cimport Ints


cdef class TwoColoring(Algorithm):
    cdef CycleSearch cycles

    cdef bint connected(self, int u, int v) except -1
    cdef int component_size(self, int v) except -1
    cdef int count_twos(self, int v) except -1
    cdef void list_component(self, int v, Ints out)
    cdef int swap_colors(self, int v, Ints members) except -1
