"""Fetches the objects of a graph that has left the cache. It changes nothing but speed."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast, p_void, sizeof

from coloring.algorithms.general import General
from coloring.editor import Editor
from coloring.native.ints import Ints
from coloring.recorder import Recorder
from coloring.storage.journal import Journal
from coloring.structures.adjacency import Adjacency
from coloring.structures.text_index import TextIndex
from coloring.structures.vertex_ids import VertexIds

if not cython.compiled:
    from coloring.native.machine import prefetch_bytes

DEPTHS = 3


def preload(editor: Editor, depth: int) -> None:
    """Start to fetch what lies `depth` + 1 references from the editor. Call it for each in turn.

    The casts keep Cython from counting a reference, which would wait for the object.
    """
    if not cython.compiled:
        return
    if depth == 0:
        prefetch_bytes(cast(p_void, editor.texts), sizeof(TextIndex))
        prefetch_bytes(cast(p_void, editor.ids), sizeof(VertexIds))
        prefetch_bytes(cast(p_void, editor.adjacency), sizeof(Adjacency))
        prefetch_bytes(cast(p_void, editor.recorder), sizeof(Recorder))
        prefetch_bytes(cast(p_void, editor.algorithm), sizeof(General))
    elif depth == 1:
        prefetch_bytes(cast(p_void, editor.texts.slots), sizeof(Ints))
        prefetch_bytes(cast(p_void, editor.ids.vertices), 32)
        prefetch_bytes(cast(p_void, editor.adjacency.heads), sizeof(Ints))
        prefetch_bytes(cast(p_void, editor.adjacency.pool), sizeof(Ints))
        prefetch_bytes(cast(p_void, editor.recorder.journal), sizeof(Journal))
        prefetch_bytes(cast(p_void, editor.recorder.class_sizes), sizeof(Ints))
        prefetch_bytes(cast(p_void, editor.algorithm.colors), sizeof(Ints))
    else:
        prefetch_bytes(editor.recorder.class_sizes.data, 1)
        if editor.recorder.journal is not None:
            prefetch_bytes(editor.recorder.journal.data, 32)


def preload_journal(editor: Any, depth: int) -> None:
    """As `preload`, for no more than taking the journal and counting vertices and edges."""
    if not cython.compiled:
        return
    if depth == 0:
        prefetch_bytes(cast(p_void, editor.ids), sizeof(VertexIds))
        prefetch_bytes(cast(p_void, editor.adjacency), sizeof(Adjacency))
        prefetch_bytes(cast(p_void, editor.recorder), sizeof(Recorder))
    elif depth == 1:
        prefetch_bytes(cast(p_void, editor.recorder.journal), sizeof(Journal))
    else:
        prefetch_bytes(editor.recorder.journal.data, 1)
