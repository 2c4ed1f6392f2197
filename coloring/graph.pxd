cimport cython

from coloring.batch cimport Batch
from coloring.editor cimport DELETE, INSERT, JOIN, LEAVE, Editor
from coloring.reasons cimport rank_colors
from coloring.survey cimport Survey


cdef class Graph:
    cdef readonly Editor _editor
    cdef object __weakref__

    @cython.final
    cdef Editor _initialized_editor(self)
    @cython.final
    cdef Editor _readable_editor(self)
    @cython.final
    cdef Survey _survey(self)
    cdef int _number(self, object vertex) except -1
