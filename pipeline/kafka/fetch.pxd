cimport cython
from libc.stdint cimport int64_t

from coloring.native.machine cimport Done
from coloring.native.text cimport Text
from pipeline.engine.shortcut cimport Record, Shortcut


@cython.final
cdef class Fetch:
    cdef readonly str topic
    cdef readonly int partition
    cdef readonly long long position, end
    cdef list _batches
    cdef Text _text
    cdef bytes _fetched, _data, _trace, _source
    cdef Py_ssize_t _at, _stop, _key_start, _key_stop, _value_start, _value_stop
    cdef long long _base_offset, _base_time, _offset, _timestamp
    cdef bint _has_own_times

    @cython.locals(work=Py_ssize_t)
    cpdef void feed(self, Shortcut shortcut, bint forwarded, double until)
    cdef inline Done _describe(self, Record record, bint forwarded) except -1
    @cython.locals(stop=Py_ssize_t)
    cdef void _split(self, bytes data, list aborted)
    cdef bint _advance(self) except -1
    cdef void _open_batch(self)
    cdef Done _read_record(self) except -1
    cdef bytes _next_field(self)
    cdef bytes _field(self, Py_ssize_t start, Py_ssize_t stop)
    cdef inline Py_ssize_t _skip(self) except? -1
    @cython.locals(zigzag=cython.ulonglong, byte=cython.ulonglong, half=cython.longlong)
    cdef inline int64_t _varint(self) except? -1
