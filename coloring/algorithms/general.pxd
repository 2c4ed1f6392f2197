cimport cython

from coloring.algorithms.smallest_free cimport SmallestFree
from coloring.structures.color_counts cimport ColorCounts
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done


@cython.final
cdef class General(SmallestFree):
    cdef readonly Py_ssize_t threshold

    cdef inline Done _gained(self, int v, int neighbor) except -1
    cdef inline Done _lost(self, int v, int neighbor) except -1
    @cython.locals(counts=ColorCounts)
    cdef void _drop_stale_counts(self)
