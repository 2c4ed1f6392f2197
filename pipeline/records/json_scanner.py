"""Reads the tokens of JSON where they lie, and makes no object."""

from __future__ import annotations

from typing import Any

import cython

from coloring.native.buffer import Buffer

if not cython.compiled:
    from coloring.native.text import literal_end, match, put_text

_MAX_DIGITS = cython.declare(cython.const[cython.Py_ssize_t], 100)
_ESCAPES = cython.declare(cython.p_const_char, b'"\\/bfnrt')
_ESCAPED = cython.declare(cython.p_const_char, b'"\\/\b\f\n\r\t')


class JsonScanner(Buffer):
    """A method that reads a token passes it, leaves it in `token[first:last]`, and returns True.

    It takes only what every parser does: not a lone surrogate, nor a number so large that it might
    overflow. Its own buffer holds the last string that had to be unescaped.
    """

    token: Any

    def open(self, data: bytes, start: int, stop: int) -> None:
        self._text, self._size, self._at, self._stop = data, len(data), start, stop

    def peek(self) -> int:
        """The next byte that is not white space, or -1 at the end."""
        while self._at < self._stop:
            byte = self._text[self._at]
            if byte > ord(" ") or byte not in b" \t\r\n":
                return byte
            self._at += 1
        return -1

    def take(self, wanted: int) -> bool:
        if self.peek() != wanted:
            return False
        self._at += 1
        return True

    def string(self) -> bool:
        """The token is its contents in UTF-8."""
        if not self.take(ord('"')):
            return False
        at = literal_end(self._text, self._at, self._size)
        if self._byte(at) != ord('"'):
            return self._unescape()
        self.token, self.first, self.last, self._at = self._text, self._at, at, at + 1
        return True

    def integer(self) -> bool:
        """A number as Python prints an int. If something else is next, it stays unread."""
        is_negative = self.peek() == ord("-")
        start = self._at + (1 if is_negative else 0)
        stop = self._digits_end(start)
        if stop < 0 or self._byte(stop) in b".eE":
            return False
        if self._text[start] == ord("0") and stop - self._at > 1:
            return False
        self.token, self.first, self.last, self._at = self._text, self._at, stop, stop
        return True

    def null(self) -> bool:
        return self.peek() == ord("n") and self._word(b"null")

    def value(self, depth: int) -> bool:
        """Anything that nests `depth` deep at most. The token is its JSON."""
        byte = self.peek()
        start = self._at
        if byte == ord('"'):
            is_valid = self.string()
        elif byte in b"[{":
            self._at += 1
            is_valid = depth > 0 and self._members(byte + 2, depth - 1)  # "]" or "}"
        else:
            is_valid = self._number() or self._word(b"true") or self._word(b"false") or self.null()
        self.token, self.first, self.last = self._text, start, self._at
        return is_valid

    def rest_is_text(self) -> bool:
        """Whether all that is left is UTF-8, which needs no quotes here."""
        self.token, self.first, self.last = self._text, self._at, self._stop
        while self._at < self._stop:
            if self._text[self._at] < 0x80:
                self._at += 1
            elif self._multibyte() < 0:
                return False
        return True

    def _members(self, closer: int, depth: int) -> bool:
        if self.take(closer):
            return True
        while (closer == ord("]") or (self.string() and self.take(ord(":")))) and self.value(depth):
            if not self.take(ord(",")):
                return self.take(closer)
        return False

    def _number(self) -> bool:
        start = self._at + (1 if self._byte(self._at) == ord("-") else 0)
        at = self._digits_end(start)
        if at > start + 1 and self._text[start] == ord("0"):
            return False
        if at > 0 and self._byte(at) == ord("."):
            at = self._digits_end(at + 1)
        if at > 0 and self._byte(at) in b"eE":
            start = at + (2 if self._byte(at + 1) in b"+-" else 1)
            at = self._digits_end(start)
            at = at if at <= start + 2 else -1
        self._at = max(at, self._at)
        return at > 0

    def _digits_end(self, at: int) -> int:
        """-1 if there are none, or too many."""
        start = at
        while ord("0") <= self._byte(at) <= ord("9"):
            at += 1
        return at if 0 < at - start <= _MAX_DIGITS else -1

    def _byte(self, at: int) -> int:
        return self._text[at] if at < self._stop else 0

    def _word(self, word: bytes) -> bool:
        size = match(self._text, self._at, self._stop, word)
        self._at += size
        return size > 0

    def _unescape(self) -> bool:
        """The rest of a string, in turns of literal bytes and one other character."""
        self.size = 0
        while (stop := literal_end(self._text, self._at, self._size)) < self._stop:
            at = self.reserve(stop - self._at + 4)
            at = put_text(self.data, at, self._text, self._at, stop)
            self._at = stop
            if self._word(b'"'):
                self.token, self.first, self.last = self.data, 0, at
                return True
            code = self._escape() if self._text[stop] == ord("\\") else self._multibyte()
            if code < 0:
                return False
            size = _utf8_size(code)
            for index in range(size - 1, 0, -1):
                self.data[at + index] = 0x80 | code & 0x3F
                code >>= 6
            self.data[at] = code if size == 1 else 0xFF00 >> size & 0xFF | code
            self.size = at + size
        return False

    # Each of the next three reads one character, and returns its code or a negative number.

    def _escape(self) -> int:
        for index in range(8):
            if self._byte(self._at + 1) == _ESCAPES[index]:
                self._at += 2
                return _ESCAPED[index]
        code = self._hexadecimal()
        if not 0xD800 <= code < 0xE000:
            return code
        low = self._hexadecimal()
        is_pair = code < 0xDC00 <= low < 0xE000
        return 0x10000 + (code - 0xD800 << 10) + low - 0xDC00 if is_pair else -1

    def _hexadecimal(self) -> int:
        code = 0 if self._word(b"\\u") else -1
        for _ in range(4):
            byte = self._byte(self._at)
            if code < 0 or byte not in b"0123456789abcdefABCDEF":
                return -1
            code = 16 * code + (byte & 15) + (9 if byte > ord("9") else 0)
            self._at += 1
        return code

    def _multibyte(self) -> int:
        lead = self._text[self._at]
        size = 2 if lead < 0xE0 else 3 if lead < 0xF0 else 4
        code = lead & 0x7F >> size if 0xC0 <= lead < 0xF8 else -1
        for at in range(self._at + 1, self._at + size):
            code = 64 * code + (self._byte(at) & 0x3F) if self._byte(at) >> 6 == 2 else -1
        if _utf8_size(code) != size or 0xD800 <= code < 0xE000 or code > 0x10FFFF:
            return -1
        self._at += size
        return code


def _utf8_size(code: int) -> int:
    return 1 if code < 0x80 else 2 if code < 0x800 else 3 if code < 0x10000 else 4
