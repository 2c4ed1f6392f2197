cimport cython
from libc.stdint cimport int64_t

from coloring.algorithms.general cimport General
from coloring.graph_state cimport GraphState
from coloring.native.id_index cimport IdIndex
from coloring.native.ints cimport Ints
from coloring.native.machine cimport (
    Done, get_long, prefetch, prefetch_bytes, prefetch_item, prefetch_place, put_long,
)
from coloring.recorder cimport Recorder
from coloring.storage.journal cimport Journal
from coloring.structures.adjacency cimport Adjacency


@cython.final
cdef class LookAhead:
    cdef list _graphs
    cdef Ints _ends
    cdef bint _is_cold

    cdef Done clear(self) except -1
    cdef Done add(self, GraphState graph, int64_t u, int64_t v, bint reads_ids) except -1
    cdef Done start(self, bint is_cold) except -1
    cdef Done step(self, Py_ssize_t turn) except -1
    cdef inline bint _has(self, Py_ssize_t turn) noexcept


cdef void _fetch_slots(GraphState graph, int* ends, Py_ssize_t at) noexcept
cdef void _fetch_heads(GraphState graph, int* ends, Py_ssize_t at) noexcept
cdef void _fetch_neighbors(GraphState graph, int* ends, Py_ssize_t at) noexcept
cdef void _fetch_objects(GraphState graph, int depth) noexcept
