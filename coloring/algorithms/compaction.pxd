cimport cython

from coloring.algorithms.constraints cimport Constraints
from coloring.algorithms.search cimport Search
from coloring.native.ints cimport Ints
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.structures.color_classes cimport ColorClasses


@cython.final
cdef class Compaction:
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Constraints constraints
    cdef ColorClasses classes
    cdef int fewest
    cdef Ints colors, pinned, marks, trial, palette, sizes, has_pin, first_link, links

    cdef Ints plan(self, int budget, int fewest, Constraints constraints)
    @cython.locals(smallest=Py_ssize_t, count=Py_ssize_t, may_go=bint)
    cdef int _retire_smallest(self, int budget) except -2
    @cython.locals(low=Py_ssize_t)
    cdef Py_ssize_t _rank(self, int color) noexcept
    cdef void _enter(self, int v, int color)
    cdef Ints _members(self, Py_ssize_t rank)
    cdef set _rename_classes(self, dict sizes)
    cdef Ints _needed(self, set kept)
