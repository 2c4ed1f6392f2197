cimport cython

ctypedef unsigned long long Word


@cython.locals(multiplier=Word, low_32=Word, mixed=Word, word=Word)
cdef Word _murmur2(bytes data) except? 0
@cython.locals(word=Word)
cdef Word _little_endian(bytes data, Py_ssize_t start, Py_ssize_t end) except? 0
