cimport cython
from libc.stdint cimport int64_t

from pipeline.records.change_writer cimport ChangeWriter
from pipeline.kafka.outbox cimport Outbox
from pipeline.state.pieces cimport Pieces


@cython.final
cdef class Output:
    cdef readonly Outbox changes, rejects
    cdef readonly list dropped
    cdef readonly Pieces pieces
    cdef readonly dict forwards, reject_reasons, counters
    cdef Py_ssize_t _max_bytes
    cdef ChangeWriter _writer

    @cython.locals(value=bytes)
    cdef int64_t announce(
        self, str graph_id, long long seq, tuple changes, int partition, long long offset,
        bytes trace, bint more
    ) except -1


cdef list _headers(bytes trace)
