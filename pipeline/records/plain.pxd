cimport cython

from coloring.native.text cimport Text, literal_end, match
from coloring.counters cimport DELETE, INSERT
from coloring.text_updates cimport TextUpdates


@cython.final
cdef class PlainRecord:
    cdef TextUpdates updates
    cdef Py_ssize_t graph_start, graph_stop, u_start, u_stop, v_start, v_stop
    cdef int op
    cdef bint is_list
    cdef Text _text
    cdef Py_ssize_t _size, _at, _stop, _first, _last
    cdef Py_ssize_t _max_bytes, _max_id_length, _max_updates

    cdef bint read(self, bytes data, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef bint name_graph(self, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef inline bint _is_complete(self) noexcept
    cdef inline bint _field(self) except -1
    cdef bint _updates(self) except -1
    cdef inline bint _update(self) except -1
    cdef inline int _name(self) noexcept
    cdef inline int _op(self) noexcept
    cdef inline bint _word(self, const char* word) noexcept
    cdef inline bint _id(self) noexcept
    cdef inline bint _string(self) noexcept
    cdef bint _digits(self) noexcept
    cdef inline bint _take(self, int wanted) noexcept
    cdef inline bint _is_next(self, int wanted) noexcept
    cdef int _next(self) noexcept
