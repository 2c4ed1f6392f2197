"""Recognizes the common kind of record where it lies in a fetch, without making an object.

A record is *plain* if it has only inserts and deletes, and each of its other values is an id:
printable ASCII with no escape, or a whole number that is not negative. It is then valid and within
the limits. All else, valid or not, is for `decoding`, which defines what records mean.
"""

from __future__ import annotations

import cython

from coloring.text_updates import TextUpdates
from pipeline.settings import Settings

if not cython.compiled:
    from coloring.counters import DELETE, INSERT
    from coloring.native.text import literal_end, match

# What a field's name can be.
_GRAPH = cython.declare(cython.const[cython.int], 0)
_OP = cython.declare(cython.const[cython.int], 1)
_U = cython.declare(cython.const[cython.int], 2)
_V = cython.declare(cython.const[cython.int], 3)
_UPDATES = cython.declare(cython.const[cython.int], 4)
_OTHER = cython.declare(cython.const[cython.int], 5)
_NONE = cython.declare(cython.const[cython.int], 6)

_MAX_DIGITS = cython.declare(cython.const[cython.int], 20)
_MAX_PLACE = cython.declare(cython.const[cython.int], 0x7FFFFFFF)  # that `TextUpdates` can hold


class PlainRecord:
    """A `read` that succeeds leaves a list in `updates`, or one update in `op`, `u_*` and `v_*`.

    `name_graph` then leaves the place of the graph's id.
    """

    def __init__(self, settings: Settings) -> None:
        self.updates = TextUpdates()
        self.graph_start = self.graph_stop = 0
        self.is_list = False
        self._max_bytes = settings.max_event_bytes
        self._max_id_length = settings.max_id_length
        self._max_updates = settings.max_updates

    def read(self, data: bytes, start: int, stop: int) -> bool:
        self._text, self._size, self._at, self._stop = data, len(data), start, stop
        self.graph_stop, self.is_list = 0, False
        self.op, self.u_stop, self.v_stop = -1, 0, 0
        if stop - start > self._max_bytes or stop > _MAX_PLACE or not self._take(ord("{")):
            return False
        while self._field():
            if not self._take(ord(",")):
                return self._take(ord("}")) and self._next() < 0 and self._is_complete()
        return False

    def name_graph(self, start: int, stop: int) -> bool:
        """Let the key stand in for an absent `graph`. False if it is not a plain id."""
        if self.graph_stop:
            return True
        self.graph_start, self.graph_stop = start, stop
        if not 0 < stop - start <= self._max_id_length:
            return False
        return literal_end(self._text, start, stop) == stop

    def _is_complete(self) -> bool:
        if self.is_list:
            return self.op < 0
        return self.op >= 0 and self.u_stop > 0 and self.v_stop > 0

    def _field(self) -> bool:
        name = self._name()
        if name == _NONE or not self._take(ord(":")):
            return False
        if name == _UPDATES:
            self.is_list = True
            return self._updates()
        if name == _OP:
            self.op = self._op()
            return self.op >= 0
        if not self._id():
            return False
        if name == _GRAPH:
            self.graph_start, self.graph_stop = self._first, self._last
        elif name == _U:
            self.u_start, self.u_stop = self._first, self._last
        elif name == _V:
            self.v_start, self.v_stop = self._first, self._last
        return True

    def _name(self) -> int:
        if not self._is_next(ord('"')):
            return _NONE
        if self._word(b'"u"'):
            return _U
        if self._word(b'"v"'):
            return _V
        if self._word(b'"op"'):
            return _OP
        if self._word(b'"graph"'):
            return _GRAPH
        if self._word(b'"updates"'):
            return _UPDATES
        return _OTHER if self._string() else _NONE

    def _updates(self) -> bool:
        self.updates.reset(self._text)
        if not self._take(ord("[")):
            return False
        while self.updates.count < self._max_updates and self._update():
            if not self._take(ord(",")):
                return self._take(ord("]"))
        return False

    def _update(self) -> bool:
        op = self._op() if self._take(ord("[")) else -1
        if not (op >= 0 and self._take(ord(",")) and self._id()):
            return False
        u_start, u_stop = self._first, self._last
        if not (self._take(ord(",")) and self._id() and self._take(ord("]"))):
            return False
        self.updates.add(op, u_start, u_stop, self._first, self._last)
        return True

    def _op(self) -> int:
        if not self._is_next(ord('"')):
            return -1
        return INSERT if self._word(b'"insert"') else DELETE if self._word(b'"delete"') else -1

    def _word(self, word: bytes) -> bool:
        size = match(self._text, self._at, self._stop, word)
        self._at += size
        return size > 0

    # Each of the next three leaves the token's text in `_text[_first:_last]`.

    def _id(self) -> bool:
        found = self._string() or self._digits()
        return found and 0 < self._last - self._first <= self._max_id_length

    def _string(self) -> bool:
        if not self._is_next(ord('"')):
            return False
        at = literal_end(self._text, self._at + 1, self._size)
        if at >= self._stop or self._text[at] != ord('"'):
            return False
        self._first, self._last, self._at = self._at + 1, at, at + 1
        return True

    def _digits(self) -> bool:
        self._first = self._at
        while self._at < self._stop and ord("0") <= self._text[self._at] <= ord("9"):
            self._at += 1
        self._last = self._at
        count = self._last - self._first
        return count == 1 or (1 < count <= _MAX_DIGITS and self._text[self._first] != ord("0"))

    def _take(self, wanted: int) -> bool:
        if not self._is_next(wanted):
            return False
        self._at += 1
        return True

    def _is_next(self, wanted: int) -> bool:
        return (self._at < self._stop and self._text[self._at] == wanted) or self._next() == wanted

    def _next(self) -> int:
        """The next byte that is not white space, or -1 at the end."""
        while self._at < self._stop:
            byte = self._text[self._at]
            if byte > ord(" ") or byte not in b" \t\r\n":
                return byte
            self._at += 1
        return -1
