cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.constraints cimport Constraints
from coloring.native.ints cimport Ints


cpdef int64_t pair(int64_t u, int64_t v) noexcept


@cython.final
cdef class ClashSearch:
    cdef Constraints constraints
    cdef dict weights, homes, bans
    cdef Ints pinned, colors, latest, neighbors, trail
    cdef int max_colors, worth, chosen, chosen_color
    cdef int64_t move, random

    @cython.locals(lost=int64_t, change=int64_t)
    cdef Ints run(self, Ints starts, int64_t moves, int64_t seed, int worth)
    cdef dict costs(self, int v)
    cdef list choices(self, int v, dict costs)
    @cython.locals(
        best=int64_t, now=int64_t, change=int64_t, ties=int, seen=int, color=int, is_banned=bint,
        home=int, is_away=bint
    )
    cdef int64_t _choose(self, int64_t lost) except? -1
    cdef void _take_move(self)
    cdef void _make_latest(self, int v)
    cdef void _forget(self, Py_ssize_t index)
    cdef Ints _without_detours(self)
    cdef list _connected_sets(self, list vertices)
    cdef object _recolor(self, int v, int color)
    cdef int _below(self, int bound) noexcept
