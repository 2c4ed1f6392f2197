cimport cython

from coloring.algorithms.search cimport Search
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class Compaction:
    cdef Adjacency adjacency
    cdef Ints colors, pinned, marks, trial
    cdef dict sizes
    cdef set pinned_colors

    cdef Ints plan(self, int budget)
    @cython.locals(color=int, spent=int)
    cdef int _retire_smallest(self, int budget) except -2
    cdef void _rename_classes(self)
    cdef Ints _needed(self)
