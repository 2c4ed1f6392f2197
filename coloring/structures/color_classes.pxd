cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints


@cython.final
cdef class ColorClass:
    cdef int64_t load
    cdef Ints members


@cython.final
cdef class ColorClasses:
    cdef dict by_color
    cdef Ints places
    cdef int open_from

    cdef int64_t load(self, int color) except -1
    cdef Ints list_members(self, int color)
    cdef int first_open(self, int capacity) except -1
    cdef void move(self, int v, int size, int previous, int color)
