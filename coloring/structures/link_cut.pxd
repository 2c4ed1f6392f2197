cimport cython

from coloring.native.ints cimport Ints

cdef enum:
    LEFT, RIGHT, PARENT, REVERSED, LENGTH, OWN, BALANCE, ROOT_SIDE, NODE


@cython.final
cdef class LinkCutTrees:
    cdef Ints nodes

    cpdef void add_vertex(self, int v)
    cpdef int side(self, int v) noexcept
    cpdef int balance(self, int v) noexcept
    cpdef void flip(self, int v) noexcept
    cpdef void link(self, int u, int v) noexcept
    cpdef void cut(self, int u, int v) noexcept
    cdef int _expose(self, int v) noexcept
    cdef int _evert(self, int v) noexcept
    @cython.locals(in_line=bint)
    cdef void _splay(self, int x) noexcept
    cdef inline void _rotate(self, int x) noexcept
    cdef inline bint _is_top(self, int x) noexcept
    cdef inline void _reverse(self, int x) noexcept
    cdef inline void _push(self, int x) noexcept
    cdef inline void _update(self, int x) noexcept
