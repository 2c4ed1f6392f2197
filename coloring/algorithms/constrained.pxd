cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.constraints cimport NO_COLOR, Constraints
from coloring.algorithms.search cimport MAX_LISTED, Search
from coloring.algorithms.smallest_free cimport SmallestFree
from coloring.native.ints cimport Ints, ints_of


cdef class Constrained(SmallestFree):
    cdef int distance
    cdef Ints lifted, homes

    cdef void take_over(self, SmallestFree plain)
    cdef void set_distance(self, int distance)
    cdef str find_fault(self)
    @cython.locals(is_faulty=bint)
    cdef void join(self, int v, Ints groups)
    cdef void allow(self, int v, Ints allowed)
    cdef void _repair_after_list(self, int v)
    cdef void resize(self, int v, int size)
    cdef int _end_to_move(self, int u, int v) except -1
    cdef int _member_to_move(self, int v, Ints groups) except -1
    cdef void _lift_if_faulty(self, int v, int neighbor)
    cdef void _lift_fault(self, int v)
    cdef void _lift(self, int v)
    cdef void _paint(self, int v, int color)
    cdef void _put_back(self)
    cdef void _repair(self, Ints faulty)
    @cython.locals(highest=int, is_welcome=bint, is_hopeless=bint, plan=Ints)
    cdef Ints _plan(self)
    cdef Ints _all_colors(self)
    cdef Ints _searched(self, Ints palette, int64_t moves)
