cimport cython

from coloring.storage.journal cimport Journal
from coloring.native.buffer cimport Buffer
from coloring.native.text cimport put_blob, put_literal


@cython.final
cdef class Pieces(Buffer):
    cdef Py_ssize_t _count

    @cython.locals(packed=bytes)
    cpdef void add(self, object piece)
    cdef void add_journal(self, str graph_id, long long seq, Journal journal)
    cpdef bint _add_short(self, str graph_id, long long seq, bytes ops) except -1
    cdef Py_ssize_t _put_unsigned(self, Py_ssize_t at, long long number) noexcept
