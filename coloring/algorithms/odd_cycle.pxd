cimport cython

from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints


@cython.final
cdef class Wave:
    cdef Ints reached
    cdef Py_ssize_t front, cost
    cdef int tag


@cython.final
cdef class CycleSearch:
    cdef Adjacency adjacency
    cdef Recorder recorder
    cdef Ints visits
    cdef Py_ssize_t max_arcs, max_listed
    cdef int near, far

    @cython.locals(wave=Wave, from_u=Wave, from_v=Wave)
    cdef object refusal(self, int u, int v)
    cdef Wave _start(self, int v, int sign)
    cdef void _advance(self, Wave wave)
    cdef object _found(self)
    cdef object _given_up(self, Wave from_u)
    cdef list _path_to(self, int v)
    cdef void _forget(self, Wave wave) noexcept
    cdef void shrink_thresholds(self) noexcept
