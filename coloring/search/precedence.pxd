cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints, ints_of
from coloring.rules.base cimport NO_COLOR
from coloring.rules.rulebook cimport Rulebook
from coloring.store cimport Store
from coloring.structures.links cimport UNBOUNDED


cdef list find_contradiction(Rulebook rules, int v)
cdef dict _reach(Rulebook rules, int start, bint is_upward, object within)
cdef list _bounded_by(Rulebook rules, int v, bint is_upward)
cdef list _path(dict before, int end)
cdef Ints push_along(Store store, Ints stuck)
@cython.locals(v=int, color=int)
cdef set _push(Store store, set waiting, bint is_upward, dict moved)
cdef int _lowest_from_here(Rulebook rules, int v) except -1
@cython.locals(color=int64_t, other=int64_t)
cdef int _highest_from_here(Rulebook rules, int v) except -1
@cython.locals(color=int64_t, other=int64_t)
cdef int _least_by_bounds(Rulebook rules, int v) except -1
@cython.locals(best=int, middle=int, fit=int)
cdef int _highest_fit(Rulebook rules, int v, int ceiling) except -1
cdef bint _may_stay(Rulebook rules, int v) except -1
cdef tuple _pushing_rules(Rulebook rules)
