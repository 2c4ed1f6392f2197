cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.constraints cimport Constraints
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done
from coloring.structures.color_classes cimport ColorClasses

cdef int MAX_LISTED


@cython.final
cdef class Search:
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Ints colors, pinned, marks
    cdef Ints met, records, uncolored, palette, costs, neighbors
    cdef long long random, work
    cdef int moves, spent, chosen_index, chosen_color
    cdef bint careful
    cdef Constraints constraints
    cdef ColorClasses classes

    cdef void constrain(self, Constraints constraints, ColorClasses classes)
    cdef void assign(self, int v, int color)
    cdef void uncolor(self, int v)
    cdef bint run(self, Ints colors, int budget, long long seed) except -1
    cdef Ints needed(self, Ints roots)
    cdef void close(self)
    cdef bint _choose(self) except -1
    cdef void _price(self, int v)
    cdef void _move(self, int index, int color)
    cdef inline Done _evict(self, int v, Py_ssize_t tenure) except -1
    cdef void _price_constraints(self, int v)
    @cython.locals(weight=int64_t, best_weight=int64_t, room=int64_t, best_room=int64_t)
    cdef int _best_to_spill(self, int v) except -1
    cdef inline Done _paint(self, int v, int color) except -1
    cdef inline Done _list_rivals(self, int v) except -1
    cdef int _meet(self, int v) except -1
    @cython.locals(at_home=bint)
    cdef int _weigh(self, int v) except -1
    cdef Py_ssize_t _record_of(self, int v) noexcept
    cdef int _below(self, int bound) noexcept
