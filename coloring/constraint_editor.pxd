from libc.stdint cimport int64_t

from coloring.algorithms.fewest_clashes cimport FewestClashes
from coloring.algorithms.search cimport MAX_LISTED
from coloring.native.ints cimport Ints, ints_of
from coloring.removal_editor cimport RemovalEditor
from coloring.storage.journal cimport ALLOW, JOIN, RENEW, SIZE, WEIGHT
from coloring.structures.timeline cimport GROUPS


cdef class ConstraintEditor(RemovalEditor):
    cdef int _max_group_size, _max_list_length
    cdef int64_t _max_memberships

    cdef int _join_anew(self, object vertex, int v, list ids) except -1
    cdef bint weigh(self, int a, int b, int weight, bint is_new) except -1
    cdef void require_general(self, str op)
    cdef void _try_options(self, dict before, dict options)
    cdef void _require_groups(self, str op)
    cdef void _require_memberships(self, list groups, Py_ssize_t count)
    cdef int64_t num_memberships(self) noexcept
    cdef bint _has(self, int group, int v) except -1
    cdef int _present(self, object vertex, int v) except -1
    cdef Ints _listed(self, object colors)


cdef int argument(str name, object value, int least) except -1
