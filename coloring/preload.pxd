from coloring.algorithms.general cimport General
from coloring.editor cimport Editor
from coloring.storage.journal cimport Journal
from coloring.recorder cimport Recorder
from coloring.structures.adjacency cimport Adjacency
from coloring.native.ints cimport Ints
from coloring.native.machine cimport prefetch_bytes
from coloring.structures.text_index cimport TextIndex
from coloring.structures.vertex_ids cimport VertexIds

cdef int DEPTHS

cdef void preload(Editor editor, int depth) noexcept
cdef void preload_journal(Editor editor, int depth) noexcept
