cimport cython


@cython.final
cdef class Pieces:
    cdef bytearray _packed
    cdef Py_ssize_t _count

    cpdef void add(self, object piece)
