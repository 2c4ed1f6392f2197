"""Fetches the objects of a graph that has left the cache. It changes nothing but speed."""

from __future__ import annotations

from typing import Any

import cython
from cython import cast, p_void

from coloring.editor import Editor

if not cython.compiled:
    from coloring.structures.machine import prefetch_bytes

DEPTHS = 3
# About the sizes of the objects.
SMALL = cython.declare(cython.const[cython.int], 48)
LARGE = cython.declare(cython.const[cython.int], 128)


def preload(editor: Editor, depth: int) -> None:
    """Start to fetch what lies `depth` + 1 references from the editor. Call it for each in turn.

    The casts keep Cython from counting a reference, which would wait for the object.
    """
    if not cython.compiled:
        return
    if depth == 0:
        prefetch_bytes(cast(p_void, editor.texts), SMALL)
        prefetch_bytes(cast(p_void, editor.ids), SMALL)
        prefetch_bytes(cast(p_void, editor.adjacency), SMALL + 16)
        prefetch_bytes(cast(p_void, editor.ledger), SMALL + 32)
        prefetch_bytes(cast(p_void, editor.algorithm), LARGE + 24)
    elif depth == 1:
        prefetch_bytes(cast(p_void, editor.texts.slots), SMALL)
        prefetch_bytes(cast(p_void, editor.ids.vertices), SMALL)
        prefetch_bytes(cast(p_void, editor.adjacency.heads), SMALL)
        prefetch_bytes(cast(p_void, editor.adjacency.pool), SMALL)
        prefetch_bytes(cast(p_void, editor.ledger.journal), SMALL + 16)
        prefetch_bytes(cast(p_void, editor.ledger.class_sizes), SMALL)
        prefetch_bytes(cast(p_void, editor.algorithm.colors), SMALL)
    else:
        prefetch_bytes(editor.ledger.class_sizes.data, 1)
        if editor.ledger.journal is not None:
            prefetch_bytes(editor.ledger.journal.data, SMALL)


def preload_journal(editor: Any, depth: int) -> None:
    """As `preload`, for no more than taking the journal and counting vertices and edges."""
    if not cython.compiled:
        return
    if depth == 0:
        prefetch_bytes(cast(p_void, editor.ids), SMALL)
        prefetch_bytes(cast(p_void, editor.adjacency), SMALL + 16)
        prefetch_bytes(cast(p_void, editor.ledger), SMALL)
    elif depth == 1:
        prefetch_bytes(cast(p_void, editor.ledger.journal), SMALL + 16)
    else:
        prefetch_bytes(editor.ledger.journal.data, 1)
