cimport cython

from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class Search:
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Ints colors, pinned, marks
    cdef Ints met, records, uncolored, palette, costs, neighbors
    cdef long long random, work
    cdef int moves, spent, chosen_index, chosen_color
    cdef bint careful

    cdef void assign(self, int v, int color)
    cdef void uncolor(self, int v)
    cdef bint run(self, Ints colors, int budget, long long seed) except -1
    cdef Ints needed(self, Ints roots)
    cdef void close(self) noexcept
    cdef bint _choose(self) except -1
    cdef void _price(self, int v)
    cdef void _move(self, int index, int color)
    cdef int _meet(self, int v) except -1
    @cython.locals(at_home=bint)
    cdef int _weigh(self, int v) noexcept
    cdef Py_ssize_t _record_of(self, int v) noexcept
    cdef int _below(self, int bound) noexcept
