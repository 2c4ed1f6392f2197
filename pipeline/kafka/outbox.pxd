cimport cython

from coloring.native.buffer cimport Buffer
from coloring.native.ints cimport Ints
from coloring.native.text cimport put_blob, put_varint


@cython.final
cdef class Outbox(Buffer):
    cdef Py_ssize_t _max_bytes, _count
    cdef list _batches
    cdef Ints _places

    @cython.locals(tail=bytes, key_size=Py_ssize_t)
    cpdef void add(self, bytes key, bytes value, list headers)
    cpdef list batches(self)
    cdef void _close_batch(self)


@cython.locals(data=bytearray)
cdef bytes _encode_headers(list headers)
cdef Py_ssize_t _field_bytes(Py_ssize_t size) noexcept
@cython.locals(count=Py_ssize_t)
cdef Py_ssize_t _varint_bytes(Py_ssize_t number) noexcept
