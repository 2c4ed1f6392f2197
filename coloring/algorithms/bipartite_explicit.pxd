cimport cython

from coloring.algorithms.bipartite_implicit cimport BipartiteImplicit
from coloring.native.ints cimport Ints


@cython.final
cdef class BipartiteExplicit(BipartiteImplicit):
    pass
