cimport cython

from coloring.algorithms.fewest_clashes cimport FewestClashes
from coloring.algorithms.smallest_free cimport SmallestFree
from coloring.graph_state cimport GraphState
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class View:
    cdef list _vertices
    cdef Adjacency _adjacency, _members
    cdef Ints _colors, _pinned, _extra_sizes
    cdef dict _lists, _groups, _weights
    cdef object __weakref__
