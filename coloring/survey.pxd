cimport cython

from coloring.rules.base cimport Rule
from coloring.rules.clashes cimport Clashes
from coloring.rules.groups cimport Groups
from coloring.store cimport Store


@cython.final
cdef class Survey:
    cdef Store _store

    cdef list _rules(self)
