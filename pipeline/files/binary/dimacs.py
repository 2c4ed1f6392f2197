"""Binary DIMACS: the preamble's length, the preamble, then the matrix's lower triangle as bits."""

import re
from collections.abc import Iterator
from typing import IO

_START = re.compile(rb"(\d{1,6})\r?\n")
_PROBLEM = re.compile(rb"(?m)^p\s+\w+\s+(\d{1,9})\s+\d+")


def is_binary_dimacs(start: bytes) -> bool:
    length = _START.match(start)
    return bool(length and _PROBLEM.search(start[length.end() :][: int(length[1])]))


def as_text(file: IO[bytes]) -> Iterator[bytes]:
    """The same graph in the text format."""
    preamble = file.read(int(file.readline()))
    yield preamble.rstrip(b"\0\n") + b"\n"
    for u in range(int(_PROBLEM.findall(preamble)[0])):
        if len(row := file.read(u // 8 + 1)) <= u // 8:
            raise EOFError
        bits = f"{int.from_bytes(row):0{8 * len(row)}b}"[: u + 1]
        yield b"".join(b"e %d %d\n" % (u + 1, one.end()) for one in re.finditer("1", bits))
