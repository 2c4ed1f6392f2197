"""Flat arrays and buffers, and the few C helpers with their Python twins. Start at `ints.py`.

A compiled module is a `.py` file of ordinary Python and a `.pxd` file that gives the C types of
its fields and methods. Annotations are for mypy alone. The types of locals are inferred; where one
comes from a Python object, such as a list's item, name it with `@cython.locals`. A sum with a bool
in it becomes a Python int.
"""
