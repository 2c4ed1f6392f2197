cimport cython

from pipeline.engine.graph_store cimport GraphStore
from pipeline.engine.page cimport Page, QueuedEvent
from pipeline.records.ops cimport ABSENT, DELETE, INSERT, JOIN, NO_ROW, SET_ROW, TRUNCATE
from pipeline.records.rows cimport Event, Row


@cython.final
cdef class Table:
    cdef GraphStore _graphs
    cdef Page _page
    cdef object _layout
    cdef int _home, _homes
    cdef list _doomed

    cdef bint is_truncating(self) except -1
    cdef list _unlink(self, Event cause, bytes link)
    cdef bytes _set_row(self, bytes key, bytes link)
    cdef list _truncate(self)
    cdef list _counted(self, Page page, QueuedEvent event)


cdef bytes _link_of(Event event, Row row)
