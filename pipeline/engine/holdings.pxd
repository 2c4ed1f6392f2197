cimport cython

from coloring.changes cimport ChangeLog
from coloring.storage.journal cimport Journal
from coloring.graph cimport Graph
from coloring.preload cimport DEPTHS, preload_journal
from coloring.native.machine cimport Done, prefetch_item
from pipeline.engine.output cimport Output
from pipeline.engine.roster cimport Held, Roster
from pipeline.state.pieces cimport Pieces


@cython.final
cdef class Holdings:
    cdef readonly Roster roster
    cdef readonly long long weight
    cdef object _settings, _clock
    cdef Py_ssize_t _share
    cdef dict _counters
    cdef list _touched
    cdef ChangeLog _changes

    cdef Held admit(self, str graph_id, Graph graph)
    cdef Done touch(self, Held held) except -1
    cdef void drop(self, Held held)
    @cython.locals(held=Held)
    cdef void journal(self, Output output)
    cdef Held _hold(self, str graph_id, Graph graph)
    @cython.locals(held=Held)
    cdef void _preload_touched(self, Py_ssize_t index)
    @cython.locals(journal=Journal)
    cdef void _write(self, Held held, Pieces pieces)
    cdef void _weigh(self, Held held)
