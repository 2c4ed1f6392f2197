cimport cython
from libc.stdint cimport int64_t

from coloring.editor cimport ChangeLog, Counters, Editor, LookAhead
from coloring.native.id_index cimport IdIndex
from coloring.native.machine cimport Done
from pipeline.engine.output cimport Output


@cython.final
@cython.no_gc
cdef class StoredGraph:
    cdef readonly str id
    cdef readonly object graph
    cdef readonly Editor editor
    cdef readonly long long seq, serial
    cdef long long weight
    cdef bint is_logged, is_touched


@cython.final
cdef class GraphStore:
    cdef readonly long long weight
    cdef IdIndex index
    cdef list _graphs, _touched
    cdef object _settings, _clock
    cdef Py_ssize_t _share
    cdef long long _serial
    cdef dict _counters
    cdef ChangeLog _changes

    cdef StoredGraph at(self, int number)
    cdef bint is_crowded(self) noexcept
    cdef StoredGraph admit(self, str graph_id, object graph)
    cdef Done touch(self, StoredGraph stored) except -1
    cdef void drop(self, StoredGraph stored)
    @cython.locals(stored=StoredGraph)
    cdef void journal(self, Output output)
    cdef StoredGraph _prepare(self, str graph_id, object graph)
    cdef void _add(self, StoredGraph stored)
    cdef Done _weigh(self, StoredGraph stored) except -1
