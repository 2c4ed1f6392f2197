cimport cython

from pipeline.records.ops cimport COMPACT, CREATE, ID, NUMBER
from pipeline.records.rows cimport Event, Rows


@cython.final
cdef class SlowReader:
    cdef Rows _rows
    cdef Py_ssize_t _max_bytes, _max_depth, _max_id_length, _max_updates

    cdef object _fields(self, bytes value)
    cdef int _key(self, Event event) except -1
    cdef bint _add_rows(self, object fields) except -1
    cdef int _add_entry(self, object entry) except -1
    cdef void _add_row(self, int op, tuple operands, list values)
    @cython.locals(kind=int, text=bytes)
    cdef int _operand(self, str field, object value) except -1
    @cython.locals(id=str, text=bytes)
    cdef int _id(self, str field, object value) except -1


cdef int _code_of(object op) except -1
@cython.locals(byte=cython.uchar, depth=Py_ssize_t, in_string=bint, escaped=bint)
cdef bint _nests_deeper(bytes text, Py_ssize_t max_depth) except -1
