cimport cython
from libc.stdint cimport int64_t

from coloring.native.machine cimport Done
from pipeline.kafka.outbox cimport Outbox
from pipeline.records.change_writer cimport ChangeWriter
from pipeline.records.rows cimport Event


@cython.final
cdef class Output:
    cdef readonly Outbox changes, rejects
    cdef readonly list dropped, pieces
    cdef readonly dict forwards, reject_reasons, totals
    cdef readonly int format
    cdef dict _timestamps
    cdef int64_t _run_time, _run
    cdef Py_ssize_t _max_bytes
    cdef bytes _blank_key
    cdef ChangeWriter _writer

    cdef int64_t announce(
        self, Event event, str graph_id, int64_t seq, tuple changes, bytes flag
    ) except -1
    cdef void reject(self, Event event, str graph_id, list refused)
    cdef Py_ssize_t size(self) except -1
    cdef Outbox forwards_to(self, int home)
    cdef Done count_time(self, int64_t timestamp) except -1
    cdef void _end_run(self)
