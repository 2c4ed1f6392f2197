from coloring.graph_state cimport GraphState
from coloring.native.ints cimport Ints
from coloring.native.machine cimport prefetch_item
from coloring.storage.journal cimport MAX_DEGREE, NEIGHBORS, PIN, SKIP, Journal

cdef void _list_lower_neighbors(GraphState state, int v, Ints out)
