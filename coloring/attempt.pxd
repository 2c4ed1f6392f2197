cimport cython

from coloring.algorithms.base cimport Algorithm
from coloring.graph_state cimport GraphState


@cython.final
cdef class Attempt:
    cdef GraphState state
    cdef Algorithm algorithm
    cdef object subject, ids, groups
    cdef Py_ssize_t journal_size
