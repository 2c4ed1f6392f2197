cimport cython

from coloring.algorithms.base cimport Algorithm
from coloring.algorithms.odd_cycle cimport CycleSearch
from coloring.native.ints cimport Ints
from coloring.structures.union_find cimport UnionFind


@cython.final
cdef class BipartiteLog(Algorithm):
    cdef UnionFind sets
    cdef Ints tops
    cdef CycleSearch cycles

    cdef void _merge(self, int first, int second)
    cdef int _top_with(self, int part, int other) noexcept
