cimport cython

from coloring.changes cimport ChangeLog
from coloring.storage.journal cimport FLIP, SET_COLOR, Journal
from coloring.native.ints cimport Ints


@cython.final
cdef class Recorder:
    cdef ChangeLog changes
    cdef Journal journal
    cdef readonly long long stored, visible, work
    cdef bint is_searching
    cdef readonly int num_colors, num_vertices
    cdef Ints class_sizes
    cdef dict high_class_sizes

    cdef void recolored(self, int v, int previous, int color)
    cdef void flipped(self, int v, int ones, int twos, int stored)
    cdef void resize_class(self, int color, int difference)
    cdef int class_size(self, int color) except -1
    cdef dict color_counts(self)
    cdef void list_colors(self, Ints out)
