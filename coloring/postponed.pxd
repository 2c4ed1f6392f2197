from coloring.search.repair cimport repair
from coloring.statements cimport set_pinned
from coloring.store cimport Store


cdef void make_repairs(Store store, object queue)
cdef bint _must_be_pinned(Store store, object turn) except -1
