cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints
from coloring.native.machine cimport get_long, prefetch, put_long, scatter_long
from coloring.native.text cimport text_key


@cython.final
cdef class TextIndex:
    cdef Ints slots
    cdef int bits, count

    @cython.locals(slot=Py_ssize_t)
    cpdef inline int find(self, int64_t key) noexcept
    cdef inline void prefetch(self, int64_t key) noexcept
    cdef void find_all(self, const int* keys, int* numbers, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef void prefetch_all(self, const int* keys, Py_ssize_t start, Py_ssize_t stop) noexcept
    cpdef void add(self, object name, int number)
    cpdef void remove(self, object name, int number)
    cdef inline int _home(self, int64_t key) noexcept
    cdef void _write(self, int slot, int64_t key, int entry) noexcept
    cdef void _place(self, int64_t key, int entry) noexcept
    cdef void _grow(self)


@cython.locals(text=bytes)
cdef int64_t _key_of(object name) except? -1
