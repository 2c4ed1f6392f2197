cimport cython

from coloring.editor cimport Editor, LookAhead
from coloring.native.machine cimport Done
from pipeline.engine.graph_store cimport GraphStore, StoredGraph
from pipeline.kafka.fetch cimport Fetch
from pipeline.records.ops cimport DELETE
from pipeline.records.reader cimport Reader
from pipeline.records.rows cimport Event, Rows


@cython.final
cdef class Page:
    cdef Rows rows
    cdef LookAhead look_ahead
    cdef GraphStore _graphs
    cdef Reader _reader
    cdef list _events
    cdef Py_ssize_t _count, _turn

    cdef bint is_done(self) noexcept
    cdef Event next(self)
    @cython.locals(event=Event)
    cdef bint fill(self, Fetch fetch, bint forwarded) except -1
    cdef Done fill_with(self, Event event) except -1
    cdef void _clear(self)
    @cython.locals(event=Event, editors=list, editor=Editor)
    cdef Done _look_ahead(self) except -1
