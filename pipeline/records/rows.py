"""What the readers make of records. Nothing after them knows which reader it was."""

from __future__ import annotations

from typing import Any

import cython
import msgspec

from coloring import ColoringError
from coloring.native.buffer import Buffer
from coloring.native.id_index import IdIndex
from coloring.native.ints import Ints
from pipeline.kafka.record import Record

if not cython.compiled:
    from coloring.native.id_index import SALT
    from coloring.native.machine import get_long, put_long
    from coloring.native.text import put_text, text_key
    from pipeline.records.ops import ID, NUMBER

# An operand is five ints: two for its `text_key`, where its text starts and stops, and its kind.
START = cython.declare(cython.const[cython.Py_ssize_t], 2)
STOP = cython.declare(cython.const[cython.Py_ssize_t], 3)
KIND = cython.declare(cython.const[cython.Py_ssize_t], 4)
OPERAND = cython.declare(cython.const[cython.Py_ssize_t], 5)
_KEPT_BYTES = cython.declare(cython.const[cython.Py_ssize_t], 2**17)


class Event(Record):
    """A record of the edges topic, once it is read."""

    def __init__(self) -> None:
        self.graph = -1  # the operand that names it, or -1
        self.start = self.stop = 0  # its rows
        self.is_list = False  # they are the entries of `updates`
        self.refusal: ColoringError | None = None  # of the whole record
        self.is_routable = False  # if not, it is refused where it is, and `graph` is only its key


class Rows(Buffer):
    """A row is an op's code and two operands, with -1 for none. An operand is text in `data`.

    A row with the op -1 is a refused entry of `updates`, and `refusals` has the reason.
    """

    def __init__(self) -> None:
        Buffer.__init__(self)
        self._rows, self._operands = Ints(), Ints()
        self.clear()

    def clear(self) -> None:
        if self.capacity > _KEPT_BYTES:
            self.release()
            self._rows.release()
            self._operands.release()
        self.size = self.count = self._num_operands = 0
        self.refusals: dict[int, ColoringError] = {}

    def add_operand(self, kind: int, text: bytes, start: int, stop: int) -> int:
        """An id is in UTF-8, a number in digits, and anything else in JSON."""
        at = OPERAND * self._num_operands
        if at == self._operands.size:
            self._operands.set_size(2 * at + OPERAND)
        operands, place = self._operands.data, self.reserve(stop - start)
        self.size = put_text(self.data, place, text, start, stop)
        put_long(operands, at, text_key(text, start, stop, SALT))
        operands[at + START], operands[at + STOP], operands[at + KIND] = place, self.size, kind
        self._num_operands += 1
        return self._num_operands - 1

    def add(self, op: int, first: int, second: int) -> None:
        at = 3 * self.count
        if at == self._rows.size:
            self._rows.set_size(2 * at + 3)
        self._rows.data[at], self._rows.data[at + 1], self._rows.data[at + 2] = op, first, second
        self.count += 1

    def op(self, row: int) -> int:
        return self._rows.data[3 * row]

    def operand(self, row: int, place: int) -> int:
        return self._rows.data[3 * row + 1 + place]

    def key(self, operand: int) -> int:
        return get_long(self._operands.data, OPERAND * operand)

    def start(self, operand: int) -> int:
        return self._operands.data[OPERAND * operand + START]

    def stop(self, operand: int) -> int:
        return self._operands.data[OPERAND * operand + STOP]

    def find(self, operand: int, index: IdIndex) -> int:
        """An id's number, or -1. It makes no object."""
        start, stop = self.start(operand), self.stop(operand)
        return index.find_text(self.key(operand), self.data, start, stop)

    def value(self, operand: int) -> Any:
        if operand < 0:
            return None
        text = self.data[self.start(operand) : self.stop(operand)].decode("utf-8")
        kind = self._operands.data[OPERAND * operand + KIND]
        return text if kind == ID else int(text) if kind == NUMBER else msgspec.json.decode(text)
