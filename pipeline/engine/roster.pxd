cimport cython
from libc.stdint cimport int64_t

from coloring.editor cimport Editor
from coloring.graph cimport Graph
from coloring.native.machine cimport prefetch_bytes, prefetch_item, prefetch_place
from coloring.structures.text_index cimport TextIndex


@cython.final
@cython.no_gc
cdef class Held:
    cdef readonly Graph graph
    cdef readonly long long seq
    cdef str id
    cdef Editor editor
    cdef bint journaled, touched
    cdef int number
    cdef long long weight

    cdef void preload(self) noexcept


@cython.final
cdef class Roster:
    cdef readonly dict graphs
    cdef bint is_crowded
    cdef TextIndex _numbers
    cdef list _by_number, _free_numbers

    cdef void add(self, Held held)
    cdef void remove(self, Held held)
    cdef void prefetch_number(self, int64_t key) noexcept
    cdef int number(self, int64_t key) noexcept
    cdef void prefetch_held(self, int number) noexcept
    @cython.locals(held=Held)
    cdef Held held(self, int number)
