cimport cython

from coloring.editor cimport Editor
from coloring.preload cimport DEPTHS, preload
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done, prefetch, prefetch_item, prefetch_place, put_long
from coloring.native.text cimport Text, spells, text_key


@cython.final
cdef class TextUpdates:
    cdef Py_ssize_t count
    cdef Ints _rows, _keys, _numbers
    cdef Text _text
    cdef bint _has_long_ids, _cold

    cdef void reset(self, Text text) noexcept
    cdef Done add(self, int op, int u_start, int u_stop, int v_start, int v_stop) except -1
    @cython.locals(index=Py_ssize_t)
    cdef list perform_all(self, Editor editor)
    cdef void begin(self, list editors, bint cold)
    @cython.locals(editor=Editor)
    cdef Done look_ahead(self, list editors, Py_ssize_t index) except -1
    cdef inline Done perform(self, Editor editor, Py_ssize_t index) except -1
    cdef void _look_ahead_in(self, Editor editor, Py_ssize_t index) noexcept
    cdef inline void _prefetch_slots(self, Editor editor, Py_ssize_t start, Py_ssize_t stop) noexcept
    cdef inline void _find(self, Editor editor, Py_ssize_t start, Py_ssize_t stop, bint ids) noexcept
    cdef inline void _prefetch_neighbors(
        self, Editor editor, Py_ssize_t start, Py_ssize_t stop, bint ids
    ) noexcept
    cdef inline bint _clashes(self, Editor editor, Py_ssize_t index) noexcept
    cdef bint _spell(self, Editor editor, Py_ssize_t index, int a, int b) except -1
    cdef str _id(self, Py_ssize_t at)
    cdef void _grow(self)
