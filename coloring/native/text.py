"""Reading and writing bytes in place: the Python twins of text.pxd, used as those of `machine`.

A byte is *literal* if it stands for itself in a JSON string: printable ASCII but `"` and `\\`.
Each `put_` writes at `data[at]`, where there must be room, and returns where it stopped.
"""

import re

_LITERALS = re.compile(rb"[ !#-\[\]-~]*")


def text_key(text: bytes, start: int, stop: int) -> int:
    """The printable ASCII `text[start:stop]` as a signed 64-bit number.

    Up to eight bytes give a key that is theirs alone. More give a hash, which is negative.
    """
    if stop - start > 8:
        return hash(text[start:stop]) | -(2**63)
    return int.from_bytes(text[start:stop], "little")


def literal_end(text: bytes, at: int, size: int) -> int:
    """Where the literal bytes from `at` end. `size` is that of `text`."""
    return _LITERALS.match(text, at, size).end()  # type: ignore[union-attr]


def match(text: bytes, at: int, stop: int, word: bytes) -> int:
    """The size of `word` if `text[at:stop]` starts with it, or else 0."""
    return len(word) if text.startswith(word, at, stop) else 0


def spells(candidate: object, text: bytes, start: int, stop: int) -> bool:
    """Whether `candidate` is exactly the str that the ASCII `text[start:stop]` spells."""
    return type(candidate) is str and candidate == text[start:stop].decode("ascii")


def resize_bytes(data: bytearray, count: int) -> bytearray:
    """The array with room for `count` bytes. New ones hold anything."""
    del data[count:]
    data.extend(b"\xaa" * (count - len(data)))
    return data


def free_bytes(data: bytearray) -> None:
    data.clear()


def put_blob(data: bytearray, at: int, blob: bytes) -> int:
    assert 0 <= at <= len(data) - len(blob)
    data[at : at + len(blob)] = blob
    return at + len(blob)


def put_bytes(data: bytearray, at: int, part: bytes) -> int:
    """`put_blob` for a part with no zero byte. Compiled, a constant one needs no object."""
    assert 0 not in part
    return put_blob(data, at, part)


def put_literal(data: bytearray, at: int, text: str) -> int:
    """Returns -1, and writes nothing, unless all of `text` is literal."""
    if not (text.isascii() and _LITERALS.fullmatch(text.encode())):
        return -1
    return put_bytes(data, at, text.encode())


def put_digits(data: bytearray, at: int, number: int) -> int:
    """At most 20 bytes."""
    return put_bytes(data, at, b"%d" % number)


def put_varint(data: bytearray, at: int, number: int) -> int:
    """A number that is not negative, seven bits a byte from the low ones (LEB128)."""
    while number >= 0x80:
        data[at] = number & 0x7F | 0x80
        at, number = at + 1, number >> 7
    data[at] = number
    return at + 1
