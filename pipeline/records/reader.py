"""Turns a record of the edges topic into rows where it lies in a fetch, and makes no object.

It takes valid events. It leaves all else to `SlowReader`, which defines what records mean: what is
to be refused, and a few oddities such as a byte-order mark or a number of 200 digits.
"""

from __future__ import annotations

from collections.abc import Iterable

import cython

from coloring.native.id_index import IdIndex
from coloring.native.ints import Ints
from pipeline.records.json_scanner import JsonScanner
from pipeline.records.ops import DEFAULTS, KINDS, OPS
from pipeline.records.rows import Event, Rows
from pipeline.records.slow_reader import SlowReader
from pipeline.settings import Settings

if not cython.compiled:
    from coloring.native.id_index import SALT
    from coloring.native.machine import fill
    from coloring.native.text import text_key
    from pipeline.records.ops import COMPACT, CREATE, ID, JSON

# What stands for an operand or a name that is not there, is of no use, or is not even JSON.
ABSENT = cython.declare(cython.const[cython.int], -1)
UNFIT = cython.declare(cython.const[cython.int], -2)
INVALID = cython.declare(cython.const[cython.int], -3)


def _numbered(names: Iterable[str]) -> IdIndex:
    index = IdIndex(by_text=True)
    for name in names:
        index.add(name, index.count)
    return index


def _ints(numbers: Iterable[int]) -> Ints:
    ints = Ints()
    for number in numbers:
        ints.append(number)
    return ints


# The table of ops, as arrays. A field is known by its number, and `op` and `updates` come last.
_OPS = cython.declare(IdIndex, _numbered(OPS))
_FIELDS = cython.declare(IdIndex, _numbered([*KINDS, "op", "updates"]))
_GRAPH = cython.declare(cython.int, _FIELDS.find("graph"))
_OP = cython.declare(cython.int, _FIELDS.find("op"))
_KINDS = cython.declare(Ints, _ints(KINDS.values()))
_DEFAULTS = cython.declare(list, [DEFAULTS.get(name) for name in KINDS])
_TWO_EACH = [[*[_FIELDS.find(one.name) for one in fields], -1, -1][:2] for fields in OPS.values()]
_FIELDS_OF = cython.declare(Ints, _ints([field for two in _TWO_EACH for field in two]))


class Reader:
    """Adds each event's rows to `rows`."""

    def __init__(self, settings: Settings) -> None:
        self.rows = Rows()
        self._json = JsonScanner()
        self._slow = SlowReader(settings, self.rows)
        self._operands = Ints(len(KINDS))  # of the record in hand, by field
        self._max_bytes, self._max_depth = settings.max_event_bytes, settings.max_depth
        self._max_id_length, self._max_updates = settings.max_id_length, settings.max_updates

    def read(self, event: Event) -> None:
        if not self.read_in_place(event):
            self.rows.count = event.start
            self._slow.read(event)

    def read_in_place(self, event: Event) -> bool:
        """False if the record is for the slow reader."""
        event.start, event.is_list, self._op = self.rows.count, False, ABSENT
        fill(self._operands.data, 0, self._operands.size, ABSENT)
        self._json.open(event.data, event.value_start, event.value_stop)
        if event.value_stop - event.value_start > self._max_bytes or not self._json.take(ord("{")):
            return False
        while self._field(event):
            if not self._json.take(ord(",")):
                return self._json.take(ord("}")) and self._json.peek() < 0 and self._finish(event)
        return False

    def _field(self, event: Event) -> bool:
        """Of two fields with one name, the last counts."""
        field = self._name_among(_FIELDS)
        if field == UNFIT or not self._json.take(ord(":")):
            return False
        if field == ABSENT:
            return self._json.value(self._max_depth - 1)
        if field < _OP:
            operand = self._operands.data[field] = self._operand(field)
            return operand != INVALID
        if field == _OP:
            is_null = self._json.null()
            self._op = ABSENT if is_null else self._name_among(_OPS)
            return is_null or self._op >= 0
        self.rows.count, event.is_list = event.start, not self._json.null()
        return not event.is_list or self._updates(event)

    def _updates(self, event: Event) -> bool:
        if not self._json.take(ord("[")):
            return False
        compacts = 0
        while self.rows.count - event.start < self._max_updates and (op := self._entry()) >= 0:
            compacts += 1 if op == COMPACT else 0
            if not self._json.take(ord(",")):
                return compacts <= 1 and self._json.take(ord("]"))
        return False

    def _entry(self) -> int:
        """Returns its op, or -1."""
        op = self._name_among(_OPS) if self._json.take(ord("[")) else ABSENT
        if not (0 <= op < CREATE and self._json.take(ord(","))):
            return -1
        first, second = self._operand(_FIELDS_OF.data[2 * op]), ABSENT
        if first >= 0 and (field := _FIELDS_OF.data[2 * op + 1]) >= 0:
            second = self._operand(field) if self._json.take(ord(",")) else ABSENT
            first = first if second >= 0 else ABSENT
        if first < 0 or not self._json.take(ord("]")):
            return -1
        self.rows.add(op, first, second)
        return op

    def _finish(self, event: Event) -> bool:
        event.graph = self._operands.data[_GRAPH]
        if event.graph == ABSENT:
            self._json.open(event.data, event.key_start, event.key_stop)
            event.graph = self._keep_token(ID) if self._json.rest_is_text() else UNFIT
        if event.graph < 0 or event.is_list == (self._op >= 0):
            return False
        if not event.is_list:
            first = self._given(_FIELDS_OF.data[2 * self._op])
            second = self._given(_FIELDS_OF.data[2 * self._op + 1])
            if first < ABSENT or second < ABSENT:
                return False
            self.rows.add(self._op, first, second)
        event.stop, event.refusal, event.is_routable = self.rows.count, None, True
        return True

    def _name_among(self, names: IdIndex) -> int:
        """The next string's number. ABSENT if it is not among them, and UNFIT if none is next."""
        if not self._json.string():
            return UNFIT
        token, first, last = self._json.token, self._json.first, self._json.last
        return names.find_text(text_key(token, first, last, SALT), token, first, last)

    def _operand(self, field: int) -> int:
        """The next value. One of the wrong type is passed, since the op may have no use for it."""
        kind = _KINDS.data[field]
        if kind == ID and self._json.peek() == ord('"'):
            return self._keep_token(kind) if self._json.string() else INVALID
        if self._json.integer():
            return self._keep_token(kind)
        if self._json.null():
            return ABSENT
        if not self._json.value(self._max_depth - 1):
            return INVALID
        return self._keep_token(kind) if kind == JSON else UNFIT

    def _keep_token(self, kind: int) -> int:
        first, last = self._json.first, self._json.last
        if kind == ID and not 0 < last - first <= self._max_id_length:
            return UNFIT
        return self.rows.add_operand(kind, self._json.token, first, last)

    def _given(self, field: int) -> int:
        """The operand that the record has in a field, or its default. ABSENT for no field."""
        if field < 0:
            return ABSENT
        if self._operands.data[field] != ABSENT:
            return self._operands.data[field]
        default = _DEFAULTS[field]
        if default is None:
            return UNFIT
        return self.rows.add_operand(_KINDS.data[field], default, 0, len(default))
