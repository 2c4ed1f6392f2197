cimport cython

from coloring.graph_state cimport GraphState
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class View:
    cdef list _vertices
    cdef Adjacency _adjacency
    cdef Ints _colors
    cdef object __weakref__
