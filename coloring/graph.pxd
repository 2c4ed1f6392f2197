from coloring.algorithms.base cimport Algorithm
from coloring.batch cimport Batch
from coloring.editor cimport Editor
from coloring.storage.journal cimport Journal
from coloring.native.ints cimport Ints
from coloring.counters cimport (
    ADD_VERTEX, COMPACT, DELETE, INSERT, PIN_VERTEX, REMOVE_VERTEX, UNPIN_VERTEX, Counters,
)


cdef class Graph:
    cdef readonly Editor _editor
    cdef object _algorithm
    cdef dict _options
    cdef object __weakref__

    cdef int _number(self, object vertex) except -1
