cimport cython

from coloring.native.buffer cimport Buffer
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done
from coloring.native.text cimport put_text
from pipeline.records.ops cimport DELETE_ROW, NO_ROW, SET_ROW, TRUNCATE
from pipeline.records.picker cimport Picker
from pipeline.records.rows cimport Event


@cython.final
cdef class Mapper(Buffer):
    cdef object _schemas, _no_graph
    cdef Picker _picker
    cdef bytes _text, _graph, _opening, _unit
    cdef Ints _slots
    cdef list _leads
    cdef int _schema, _payload, _op, _after, _time
    cdef bint _only_unframes, _is_table, _keeps_key
    cdef Py_ssize_t _max_bytes

    cdef Done rewrite(self, Event event) except -1
    @cython.locals(key=bytes)
    cdef void _rewrite_change(self, Event event)
    cdef Done _pick(self, bytes text, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef bint _is_envelope(self) noexcept
    cdef bytes _event(self)
    cdef void _put_unit(self, bytes number)
    cdef inline Done _put_all(self, bytes text) except -1
    cdef inline Done _put(self, bytes text, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef bytes _plain(self, bytes data)
    @cython.locals(key=bytes)
    cdef bytes _key(self, Event event)
