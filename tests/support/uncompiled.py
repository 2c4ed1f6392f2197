"""A pytest plugin that runs the compiled modules from their sources, checking every index.

    python -m pytest -p tests.support.uncompiled tests/coloring

Compiled code does not check array indexes. With this plugin, an index beyond either end of an array
raises an error, and so does storing a value that needs more than 32 bits. Tests on large graphs are
skipped or scaled down.
"""

import sys
from array import array
from importlib.machinery import PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path


class SourceFinder:
    @staticmethod
    def find_spec(name, path=None, target=None):
        if not name.startswith(("coloring.", "pipeline.")):
            return None
        source = Path(path[0], name.rpartition(".")[2] + ".py")
        if source.exists():
            return spec_from_file_location(name, source)
        return PathFinder.find_spec(name, path)


class CheckedMemory(array):
    """An array that refuses negative indexes.

    Python would count such an index from the end, but C would access memory before the array.
    """

    def __getitem__(self, index):
        if type(index) is int and index < 0:
            raise IndexError(f"negative index {index}")
        return array.__getitem__(self, index)

    def __setitem__(self, index, value):
        if type(index) is int and index < 0:
            raise IndexError(f"negative index {index}")
        array.__setitem__(self, index, value)


def install():
    assert "coloring" not in sys.modules, "load this plugin before anything imports coloring"
    sys.meta_path.insert(0, SourceFinder)
    from coloring.native import machine

    machine.new_memory = lambda: CheckedMemory("i")


install()
