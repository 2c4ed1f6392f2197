cimport cython

from coloring.native.id_index cimport SALT, IdIndex
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done, fill
from coloring.native.text cimport text_key
from pipeline.records.json_scanner cimport JsonScanner
from pipeline.records.ops cimport COMPACT, CREATE, ID, JSON
from pipeline.records.rows cimport Event, Rows


@cython.final
cdef class Reader:
    cdef readonly Rows rows
    cdef JsonScanner _json
    cdef object _slow
    cdef Ints _operands
    cdef int _op, _max_depth
    cdef Py_ssize_t _max_bytes, _max_id_length, _max_updates

    cdef Done read(self, Event event) except -1
    cpdef bint read_in_place(self, Event event) except -1
    cdef inline bint _field(self, Event event) except -1
    cdef bint _updates(self, Event event) except -1
    cdef inline int _entry(self) except -2
    cdef inline bint _finish(self, Event event) except -1
    cdef inline int _name_among(self, IdIndex names) except -3
    cdef inline int _operand(self, int field) except -4
    cdef inline int _keep_token(self, int kind) except -4
    @cython.locals(default=bytes)
    cdef inline int _given(self, int field) except -4
