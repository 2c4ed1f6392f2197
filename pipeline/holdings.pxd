cimport cython

from coloring.changes cimport ChangeLog
from coloring.editor cimport Editor
from coloring.effects cimport Journal
from coloring.graph cimport Graph
from coloring.preload cimport DEPTHS, preload_journal
from coloring.structures.machine cimport Done, prefetch_bytes, prefetch_item, prefetch_place
from coloring.structures.text cimport Text, spells, text_key
from coloring.structures.text_index cimport TextIndex
from pipeline.output cimport Output
from pipeline.state.pieces cimport Pieces


@cython.final
@cython.no_gc
cdef class Held:
    cdef readonly Graph graph
    cdef readonly long long seq
    cdef str id
    cdef Editor editor
    cdef bint journaled, touched
    cdef int number
    cdef long long weight


@cython.final
cdef class Holdings:
    cdef readonly dict graphs
    cdef readonly long long weight
    cdef object _settings, _clock
    cdef Py_ssize_t _share
    cdef dict _tallies
    cdef TextIndex _numbers
    cdef list _by_number, _free_numbers, _touched
    cdef ChangeLog _changes

    cdef Held admit(self, str graph_id, Graph graph)
    cdef bint is_crowded(self) noexcept
    cdef void prefetch_text(self, Text text, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef int guess_text(self, Text text, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef void prefetch_held(self, int number) noexcept
    @cython.locals(held=Held)
    cdef Held confirm(self, int number, Text text, Py_ssize_t start, Py_ssize_t stop)
    cdef Done touch(self, Held held) except -1
    cdef void drop(self, Held held)
    @cython.locals(held=Held)
    cdef void journal(self, Output output)
    cdef void _list(self, Held held)
    cdef Held _hold(self, str graph_id, Graph graph)
    @cython.locals(held=Held)
    cdef void _preload_touched(self, Py_ssize_t index) noexcept
    @cython.locals(journal=Journal)
    cdef void _write(self, Held held, Pieces pieces)
    cdef void _weigh(self, Held held)


cdef void _preload(Held held) noexcept
