cimport cython

from coloring.native.machine cimport Done
from coloring.native.text cimport spells, text_key
from coloring.text_updates cimport TextUpdates
from pipeline.engine.engine cimport Engine
from pipeline.records.plain cimport PlainRecord
from pipeline.engine.roster cimport Held, Roster


@cython.final
cdef class Record:
    cdef bytes data
    cdef public bytes trace
    cdef public Py_ssize_t key_start, key_stop, start, stop
    cdef public long long offset, timestamp
    cdef public int partition
    cdef int graph_start, graph_stop, graph_number
    cdef long long graph_key

    cdef bytes field(self, Py_ssize_t start, Py_ssize_t stop)


@cython.final
cdef class Shortcut:
    cdef readonly Engine engine
    cdef Roster _roster
    cdef PlainRecord _plain
    cdef list _queue
    cdef TextUpdates _queued
    cdef bytes _text
    cdef dict _times
    cdef long long _run_time, _run

    @cython.locals(record=Record)
    cpdef Record blank(self, bytes data)
    cpdef bint submit(self, Record record) except -1
    @cython.locals(record=Record)
    cpdef void flush(self)
    cpdef dict take_times(self)
    @cython.locals(held=Held)
    cdef void _drain(self)
    @cython.locals(record=Record)
    cdef list _find_graphs(self, Py_ssize_t count)
    cdef inline Held _graph_of(self, Record record)
    cdef Done _apply_one(self, Record record, Held held, Py_ssize_t index) except -1
    cdef void _apply_list(self, Record record, TextUpdates updates)
    cdef inline Done _announce(self, Record record, Held held) except -1
    cdef void _leave_to_engine(self, Record record)
    cdef inline Done _count_time(self, long long timestamp) except -1
    cdef void _end_run(self)


cdef object _source(Record record)
