from coloring.algorithms.base cimport Algorithm
from coloring.native.id_index cimport IdIndex
from coloring.native.ints cimport Ints
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency


cdef class GraphState:
    cdef readonly IdIndex vertices
    cdef readonly Algorithm algorithm
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef int max_degree
    cdef bint busy
    cdef object damage

    cdef void enter(self)
    cdef void check_whole(self)
    cdef void create(self, int v, object vertex)
    cdef Ints destroy(self, int v)
    cdef void note_degrees(self, int u, int v) noexcept
