from coloring.editor cimport Editor
from coloring.structures.machine cimport prefetch_bytes

cdef int DEPTHS

cdef void preload(Editor editor, int depth) noexcept
cdef void preload_journal(Editor editor, int depth) noexcept
