cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.structures.color_classes cimport ColorClasses
from coloring.structures.groups cimport Groups

cdef int NO_COLOR


@cython.final
cdef class Constraints:
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Ints colors, extra_sizes, _seen, _groups, _members
    cdef Groups groups
    cdef ColorClasses classes
    cdef dict lists, _rivals
    cdef int capacity
    cdef Py_ssize_t _remembered

    cdef int size(self, int v) noexcept
    cdef void set_size(self, int v, int size)
    cdef void set_capacity(self, int capacity)
    cdef ColorClasses classes_of(self, Ints colors)
    cdef void note_color(self, int v, int previous, int color)
    @cython.locals(low=Py_ssize_t)
    cdef bint allows(self, int v, int color) except -1
    cdef bint is_overfull(self, int color) except -1
    @cython.locals(color=int, tried=int, at=Py_ssize_t, listed=Py_ssize_t)
    cdef int smallest_fit(self, int v) except -1
    @cython.locals(large=Py_ssize_t, count=Py_ssize_t)
    cdef Ints _near_colors(self, int v)
    @cython.locals(count=int64_t)
    cdef int most_rivals(self, int v) except -1
    cdef int largest_group(self, int v) except -1
    cdef Ints rivals(self, int v)
    cdef void forget_rivals(self)
