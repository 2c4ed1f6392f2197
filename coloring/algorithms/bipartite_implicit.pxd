from coloring.algorithms.two_coloring cimport TwoColoring
from coloring.native.ints cimport Ints
from coloring.structures.union_find cimport UnionFind


cdef class BipartiteImplicit(TwoColoring):
    cdef UnionFind sets
