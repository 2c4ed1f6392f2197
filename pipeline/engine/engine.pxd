cimport cython

from coloring.graph cimport Graph
from coloring.native.machine cimport Done
from pipeline.records.decoding cimport Decoder
from pipeline.engine.holdings cimport Holdings
from pipeline.engine.output cimport Output
from pipeline.engine.roster cimport Held


@cython.final
cdef class Engine:
    cdef readonly object settings
    cdef readonly Holdings holdings
    cdef readonly dict graphs
    cdef Output output
    cdef Decoder _decoder
    cdef int _home, _homes
    cdef Py_ssize_t _max_forward_bytes
    # The record in hand
    cdef bytes _value, _trace
    cdef object _source

    cdef Done announce(
        self, Held held, tuple changes, int partition, long long offset, bytes trace
    ) except -1
    cdef void _announce(self, Held held, tuple changes)
    cdef void _dispatch(self, str graph_id, Held held, object fields)
    cdef void _apply_one(self, str graph_id, Held held, list update)
    cdef void _apply_many(self, str graph_id, Held held, object updates)
    cdef void _create(self, str graph_id, Held held, object algorithm, object options)
    cdef Held _admit_default(self, str graph_id)
    cdef bint _forward(self, str graph_id, object timestamp) except -1
    cdef str _graph_in_key(self, bytes key)
