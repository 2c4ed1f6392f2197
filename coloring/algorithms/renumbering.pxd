from coloring.algorithms.constraints cimport Constraints
from coloring.native.ints cimport Ints


cdef Ints renumbering(Ints colors, Ints in_use, Ints pinned, Constraints constraints)
