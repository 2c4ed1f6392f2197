cimport cython
from libc.stdint cimport int64_t

from coloring.native.ints cimport Ints, ints_of
from coloring.reasons cimport contradiction, no_coloring
from coloring.search.choices cimport cheapest_fit
from coloring.search.clique cimport clique_around, fewest_by_rules
from coloring.search.fitting cimport Fitting
from coloring.search.lowering cimport Lowering
from coloring.search.precedence cimport find_contradiction, push_along
from coloring.search.shortest cimport ANY_PRICE, ShortestRepair
from coloring.search.tabu cimport TabuSearch
from coloring.store cimport Store


cdef void place_stuck(Store store, Ints stuck)
cdef bint _apply_plan(Store store, Ints plan) except -1
@cython.locals(most_moves=int, moves=int64_t)
cdef bint _place_in_use(Store store, Ints stuck) except -1
@cython.locals(price=int64_t)
cdef bint _place_cheaply(Store store, Ints stuck) except -1
@cython.locals(most_moves=int, moves=int64_t, plan=Ints, pushed=Ints)
cdef Ints _search_all_colors(Store store, Ints stuck)
cdef void _refuse_if_hopeless(Store store, Ints stuck, int64_t moves)
@cython.locals(most=int, attempt=int)
cdef Ints _shortest_by_tabu(Store store, Ints stuck, Ints palette, int moves, int restarts)
cdef Ints _fit_all(Store store, Ints stuck, Ints palette, int64_t moves)
cdef Ints _cheaper(Store store, Ints plan, Ints other)
@cython.locals(price=int64_t)
cdef int64_t _price(Store store, Ints plan) except -1
cdef bint _is_in_larger_clique(Store store, Ints stuck, int64_t colors, int64_t moves) except -1
cdef int64_t _most_moves(Store store) except -1
cdef int64_t _exact_work(int64_t moves) noexcept
cdef int64_t _seed(Store store, Ints stuck) except -1
cdef Ints _all_colors(Store store, Ints stuck)
