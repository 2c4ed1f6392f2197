from libc.stdint cimport int64_t

from coloring.algorithms.clique cimport CliqueSearch
from coloring.algorithms.constraints cimport Constraints
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done


cdef class Algorithm:
    cdef readonly Adjacency adjacency
    cdef readonly Recorder recorder
    cdef Ints colors
    cdef Constraints constraints
    cdef bint explicit, deletes, is_proper, remembers
    cdef int max_budget

    cdef void take_options(self, dict options)
    cdef int color(self, int v) except -1
    cdef void add_vertex(self, int v)
    cdef void remove_vertex(self, int v)
    cdef void admit(self, int u, int v)
    cdef Done insert(self, int u, int v) except -1
    cdef Done link(self, int u, int v) except -1
    cdef Done unlink(self, int u, int v) except -1
    cdef Done after_delete(self, int u, int v) except -1
    cdef void set_color(self, int v, int color)
    cdef void flip(self, int v)
    cdef void remember(self, Ints words)
    cdef void recall(self, Ints words)
    cdef void admit_pin(self, int color)
    cdef void pin(self, int v, int color)
    cdef bint is_pinned(self, int v) noexcept
    cdef void set_pinned(self, int v, bint pinned)
    cdef bint compact(self, int budget) except -1
    cdef bint renumber(self) except -1
    cdef Ints lower_bound(self, int64_t effort)
    cdef void settle(self, int v)
