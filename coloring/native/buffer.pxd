from coloring.native.text cimport free_bytes, resize_bytes, to_bytes


cdef class Buffer:
    cdef unsigned char* data
    cdef Py_ssize_t size, capacity

    cdef Py_ssize_t reserve(self, Py_ssize_t count) except -1
    cdef bytes take_bytes(self, Py_ssize_t keep)
    cdef void release(self) noexcept
