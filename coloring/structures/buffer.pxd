cimport cython


cdef class Buffer:
    cdef unsigned char* data
    cdef Py_ssize_t size, capacity
    cdef bytearray _array

    cdef Py_ssize_t reserve(self, Py_ssize_t count) except -1
    cdef bytes take_bytes(self, Py_ssize_t keep)
    @cython.locals(array=bytearray)
    cdef void _resize(self, Py_ssize_t capacity)
