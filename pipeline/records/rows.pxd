cimport cython
from libc.stdint cimport int64_t

from coloring.native.buffer cimport Buffer
from coloring.native.id_index cimport SALT, IdIndex
from coloring.native.ints cimport Ints
from coloring.native.machine cimport Done, get_long, put_long
from coloring.native.text cimport Text, put_text, text_key
from pipeline.kafka.record cimport Record
from pipeline.records.ops cimport ID, NUMBER


@cython.final
cdef class Event(Record):
    cdef readonly int graph
    cdef readonly Py_ssize_t start, stop
    cdef readonly bint is_list, is_routable
    cdef readonly object refusal


@cython.final
cdef class Rows(Buffer):
    cdef Py_ssize_t count
    cdef readonly dict refusals
    cdef Ints _rows, _operands
    cdef int _num_operands

    cdef void clear(self)
    cdef int add_operand(self, int kind, Text text, Py_ssize_t start, Py_ssize_t stop) except -1
    cdef Done add(self, int op, int first, int second) except -1
    cpdef int op(self, Py_ssize_t row) noexcept
    cpdef int operand(self, Py_ssize_t row, int place) noexcept
    cdef int64_t key(self, int operand) noexcept
    cdef int start(self, int operand) noexcept
    cdef int stop(self, int operand) noexcept
    cdef int find(self, int operand, IdIndex index) except -2
    cpdef object value(self, int operand)
