cimport cython

from coloring.native.buffer cimport Buffer
from coloring.native.text cimport put_digits, put_text, put_word


@cython.final
cdef class ChangeWriter(Buffer):
    cpdef bytes record(
        self, str graph_id, long long seq, int partition, long long offset, list changes, bytes flag
    )
    cdef Py_ssize_t _change(self, Py_ssize_t at, tuple change) except -1
    cdef inline Py_ssize_t _color(self, Py_ssize_t at, object color) except -1
    @cython.locals(quoted=bytes, end=Py_ssize_t)
    cdef Py_ssize_t _string(self, Py_ssize_t at, str text) except -1
