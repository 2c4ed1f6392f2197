cimport cython

from coloring.editor cimport Editor
from coloring.native.ints cimport Ints
from coloring.native.machine cimport prefetch, prefetch_item
from coloring.counters cimport (
    ADD_VERTEX, COMPACT, DELETE, INSERT, PIN_VERTEX, REJECTED, REMOVE_VERTEX, UNKNOWN, UNPIN_VERTEX,
)


@cython.final
cdef class Batch:
    cdef Editor editor
    cdef list rejected
    cdef Ints ahead
    cdef Py_ssize_t index

    cdef object run(self, object updates)
    cdef object run_pages(self, object pages)
    cdef void _run_list(self, list updates)
    @cython.locals(texts=bint)
    cdef void _look_ahead(self, list updates, Py_ssize_t start, Py_ssize_t stop)
    @cython.locals(fields=tuple)
    cdef void _run_entry(self, object update)
    cdef void _malformed(self, object update, int op, str message)


cdef bint _is_triple(object update) except -1
cdef int op_named(object name) except -1
