cimport cython

from coloring.algorithms.smallest_free cimport SmallestFree
from coloring.structures.color_counts cimport ColorCounts
from coloring.native.ints cimport Ints
from coloring.structures.orientation cimport Orientation


@cython.final
cdef class Sparse(SmallestFree):
    cdef readonly Orientation orientation
    cdef int threshold
    cdef Ints heads, out_colors

    cdef void _count(self, int tail, int head)
    cdef void _uncount(self, int tail, int head)
    cdef void _review_counts(self, int v)
    cdef void _mark_out_colors(self, int mark) noexcept
