cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.base cimport Algorithm
from coloring.algorithms.compaction cimport Compaction
from coloring.algorithms.renumbering cimport renumbering
from coloring.algorithms.search cimport Search
from coloring.structures.color_counts cimport ColorCounts
from coloring.native.ints cimport Ints, ints_of


cdef class SmallestFree(Algorithm):
    cdef bint lower_on_delete
    cdef int budget, max_colors, num_tables, num_pins
    cdef list tables
    cdef Ints table_of, pinned, taken, search_marks

    cdef int fewest_colors(self, int64_t effort) except -1
    cdef int smallest_free(self, int v) except -1
    cdef int free_by_counts(self, ColorCounts counts) except -1
    cdef void recount(self, ColorCounts counts, int colors)
    cdef int _free_by_scan(self, int v) except -1
    cdef bint has_counts(self, int v) noexcept
    cdef ColorCounts counts_of(self, int v)
    cdef void start_counts(self, int v)
    @cython.locals(last=ColorCounts)
    cdef void drop_counts(self, int v)
    cdef void _part(self, int u, int v)
    cdef void _lower_one(self, int u, int v)
    cdef int _moves(self) noexcept
    cdef bint _is_welcome(self, int color) except -1
    cdef Ints _plan_for_edge(self, int u, int v, int free)
    @cython.locals(welcome=bint, allowed=bint)
    cdef Ints _plan_for_pin(self, int v, Ints displaced)
    cdef Search _search(self)
    cdef bint _run(self, Search search, int moves, int v) except -1
    cdef void _carry_out(self, Ints plan)
    cdef object _no_room(self)
    cdef bint _prefers(self, int u, int v, int lead) noexcept
