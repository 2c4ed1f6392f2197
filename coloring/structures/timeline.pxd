cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints
from coloring.native.machine cimport get_long, put_long
from coloring.structures.edge_ids cimport EdgeIds

cdef int GROUPS


@cython.final
cdef class Timeline:
    cdef public int64_t ttl, now, expired
    cdef EdgeIds _ids
    cdef Ints _entries

    cpdef bint see(self, int u, int v) except -1
    cdef void forget(self, int u, int v) noexcept
    cpdef int after(self, int entry) noexcept
    cpdef int end(self, int entry, int which) noexcept
    cdef int64_t time(self, int entry) noexcept
    cdef int64_t deadline(self) noexcept
    cpdef bint is_due(self) noexcept
    cdef void prefetch(self, int u, int v) noexcept
    cdef void _unlink(self, int entry) noexcept
