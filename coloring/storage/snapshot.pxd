from coloring.algorithms.fewest_clashes cimport FewestClashes
from coloring.graph_state cimport GraphState
from coloring.native.ints cimport Ints
from coloring.native.machine cimport prefetch_item
from coloring.storage.journal cimport (
    ALLOW, CONSTRAIN, JOIN, MAX_DEGREE, NEIGHBORS, PIN, SIZE, SKIP, WEIGHT, Journal,
)

cdef void _list_lower_neighbors(GraphState state, int v, Ints out)
