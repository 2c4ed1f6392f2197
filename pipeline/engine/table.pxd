cimport cython

from pipeline.engine.graph_store cimport GraphStore
from pipeline.records.ops cimport DELETE, INSERT, JOIN
from pipeline.records.rows cimport Event, Row


@cython.final
cdef class Table:
    cdef GraphStore _graphs
    cdef list _doomed

    cdef bytes set_row(self, bytes key, bytes link)
    cdef list truncate(self)
    cdef bint counts(self, Event event, Row row) except -1


cdef bytes link_of(Event event, Row row)
