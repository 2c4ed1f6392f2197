"""The backup file, as docs/state.md describes it. Every later release must read it."""

import os
import struct
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import msgspec

from pipeline.errors import InputError
from pipeline.state import format as state_format
from pipeline.state.format import Delta
from pipeline.worker.known_topics import KnownTopic

NEWEST = 1  # the only format that is written

_MAGIC = b"dyncolor backup\n"
_VERSIONS = struct.Struct(">BB")  # of the file, and of the state that its deltas are in
_BLOCK = struct.Struct(">QI")  # the body's size, and the CRC-32 of all bodies so far


class GraphsBlock(msgspec.Struct, array_like=True, tag="graphs"):
    """`dropped` applies before `deltas`."""

    dropped: list[str]
    deltas: list[Delta]


class MetadataBlock(msgspec.Struct, array_like=True, tag="notes"):
    home: int
    metadata: dict[bytes, Any]


class Forwarded(msgspec.Struct, array_like=True, tag="forwarded"):
    """A record that was on its way to its graph's home. Its position is the original's."""

    graph: str
    value: bytes | None
    partition: int
    offset: int
    timestamp: int
    traceparent: bytes | None


class SummaryBlock(msgspec.Struct, array_like=True, tag="summary"):
    """The last block."""

    time: int  # in microseconds
    homes: int
    is_whole: bool  # no graph was left out
    topics: dict[str, KnownTopic]  # by role; "changes" is missing if it disagreed with the graphs
    offsets: dict[int, int]  # the next to read, by partition of the edges topic
    watermark: int
    changes_ends: list[int]  # of each partition in use; later changes stand at these or after


Block = GraphsBlock | MetadataBlock | Forwarded | SummaryBlock

_encode = msgspec.msgpack.Encoder().encode
_decode = msgspec.msgpack.Decoder(Block).decode


class Writer:
    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._checksum = stream, 0
        self.size = stream.write(_MAGIC + _VERSIONS.pack(NEWEST, state_format.NEWEST))

    def add(self, block: Block) -> None:
        body = _encode(block)
        self._checksum = zlib.crc32(body, self._checksum)
        self.size += self._stream.write(_BLOCK.pack(len(body), self._checksum))
        self.size += self._stream.write(body)


@contextmanager
def writing(path: Path) -> Iterator[Writer]:
    """The file takes the place of `path` only if the block ends well, and once it is on disk."""
    target = path.resolve()
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    try:
        if target.exists() and not _may_be_backup(target):
            raise InputError(f"{path} exists and is not a backup: remove it, or use another name")
        descriptor, partial = tempfile.mkstemp(".partial", f"{target.name}.", target.parent)
        try:
            with os.fdopen(descriptor, "wb") as stream:
                yield Writer(stream)
                stream.flush()
                os.fsync(descriptor)
            Path(partial).replace(target)
        finally:
            Path(partial).unlink(missing_ok=True)
        folder = os.open(target.parent, os.O_RDONLY)
        os.fsync(folder)
        os.close(folder)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _may_be_backup(path: Path) -> bool:
    """An empty file counts, since `mktemp` makes one."""
    with path.open("rb") as stream:
        return _MAGIC.startswith(stream.read(len(_MAGIC)))


def read_blocks(stream: BinaryIO) -> Iterator[Block]:
    """Read the file from its start. A damaged one raises `InputError`, at its end at the latest."""
    size = stream.seek(0, os.SEEK_END)
    stream.seek(0)

    def read(count: int) -> bytes:
        if count > size - stream.tell():
            raise InputError(f"{stream.name} is cut short or damaged: it ends at byte {size}")
        return stream.read(count)

    if stream.read(len(_MAGIC)) != _MAGIC:
        raise InputError(f"{stream.name} is not a file that `dyncolor backup` wrote")
    version, state_version = _VERSIONS.unpack(read(_VERSIONS.size))
    if not (1 <= version <= NEWEST and 3 <= state_version <= state_format.NEWEST):
        raise InputError(
            f"{stream.name} has format {version} with state of format {state_version}, which "
            "this release does not know: restore it with the release that wrote it"
        )
    checksum, block = 0, None
    while not isinstance(block, SummaryBlock):
        damaged = f"{stream.name} is damaged: the block at byte {stream.tell()}"
        length, expected = _BLOCK.unpack(read(_BLOCK.size))
        body = read(length)
        if (checksum := zlib.crc32(body, checksum)) != expected:
            raise InputError(f"{damaged} fails its checksum")
        try:
            block = _decode(body)
        except (msgspec.DecodeError, UnicodeDecodeError) as error:
            raise InputError(f"{damaged} cannot be decoded ({error})") from None
        yield block
    if stream.tell() < size:
        raise InputError(f"{stream.name} is damaged: it goes on after its end")
