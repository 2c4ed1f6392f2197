cimport cython


@cython.final
cdef class Decoder:
    cdef Py_ssize_t _max_bytes, _max_depth, _max_id_length, _max_updates

    cdef object fields(self, bytes value)
    cdef str graph_id(self, object named, bytes key)
    @cython.locals(text=str)
    cdef str id(self, object value, str field)
    cdef list update(self, object fields)
    @cython.locals(entries=list)
    cdef dict check_updates(self, object updates)
    @cython.locals(update=list, name=str)
    cdef void _check_update(self, object entry)


cdef tuple _fields_of(object op)
@cython.locals(byte=cython.uchar, depth=Py_ssize_t, in_string=bint, escaped=bint)
cdef bint _nests_deeper(bytes text, Py_ssize_t max_depth) except -1
