cimport cython

from coloring.native.ints cimport Ints

cdef enum:
    LEFT, RIGHT, PARENT, SIZE, MARKED, MARKED_1, MARKS, LABEL, NODE


@cython.final
cdef class EulerTours:
    cdef Ints nodes
    cdef int free_arcs
    cdef public int max_walk

    cpdef int add_vertex(self, int label) except -1
    cpdef int label(self, int x) noexcept
    cpdef int link(self, int a, int b, int label) except -1
    @cython.locals(back_is_before=bint)
    cpdef void cut(self, int arc) noexcept
    cpdef bint connected(self, int a, int b) noexcept
    cpdef int size(self, int x) noexcept
    cpdef bint is_marked(self, int x, int kind) noexcept
    cpdef void set_mark(self, int x, int kind, bint marked) noexcept
    cpdef int count_marked(self, int x, int kind) noexcept
    cpdef int find_marked(self, int x, int kind, int rank) noexcept
    cpdef void list_tour(self, int x, Ints out)
    cdef int _allocate(self, int count) except -1
    cdef void _reset(self, int x, int label) noexcept
    cdef inline int _top(self, int x) noexcept
    cdef inline int _detach(self, int x, int slot) noexcept
    cdef inline void _attach(self, int x, int slot, int child) noexcept
    cdef int _join(self, int left, int right) noexcept
    @cython.locals(in_line=bint)
    cdef void _splay(self, int x) noexcept
    cdef inline void _rotate(self, int x) noexcept
