"""A file as text with `\\n` line ends: a sample to look at, then numbered blocks of lines."""

import io
import re
import time
from collections.abc import Iterator

from pipeline.errors import InputError
from pipeline.files.decoding import Decoder
from pipeline.files.source import DamagedBytesError, Source

_SAMPLE_CHARACTERS = 32 * 1024
_MAX_LINE_CHARACTERS = 64 * 2**20
_MAX_PREAMBLE_CHARACTERS = 8 * 2**20
_LIVE_PATIENCE_SECONDS = 0.3
_CONTENT_LINE = re.compile(r"\n[ \t]*[^\s#%].*\n")
# A DIMACS file shows its kind only after its comments, which begin with c.
_TELLING_LINE = re.compile(r"\n[ \t]*(?!c\s)[^\s#%].*\n")


class Text:
    """One pass over a source. With `live`, the sample is what a pipe gives in a moment."""

    def __init__(self, source: Source, encoding: str | None, live: bool) -> None:
        self.name = source.name
        self.line = 1
        """The number of the first line that was not handed out yet."""
        self.ends_mid_line = False
        self.is_ascii = True
        """Whether all that was read so far is."""
        self._source = source
        self._line_ends = io.IncrementalNewlineDecoder(None, translate=True)
        self._ended = False
        self._waiting = ""
        start = self._read()
        self.suffix = source.suffix
        self.decoder = Decoder(start, source.encoding or encoding)
        if self.decoder.is_binary:
            raise InputError(f"{self.name} is a binary file, not text: export its edges as CSV")
        self._waiting = self._decode(start).removeprefix("\ufeff")
        self._fill_sample(live)
        self.is_whole = self._ended
        """Whether the sample is the whole file."""
        lines = self._waiting.split("\n")
        self.sample = lines[:-1] if len(lines) > 1 and not (self._ended and lines[-1]) else lines
        """The first lines."""

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {message}")

    def skip(self, count: int) -> None:
        """Pass over that many lines of the sample."""
        self._waiting = "".join(self._waiting.split("\n", count)[count:])
        self.line += count

    def chunks(self) -> Iterator[str]:
        """The rest of the text, cut anywhere."""
        while self._waiting or not self._ended:
            chunk, self._waiting = self._waiting, ""
            self.line += chunk.count("\n")
            yield chunk
            self._extend()

    def blocks(self) -> Iterator[tuple[int, str]]:
        """The rest of the text in whole lines, each block with the number of its first."""
        while self._waiting or not self._ended:
            if end := self._waiting.rfind("\n") + 1:
                block, self._waiting = self._waiting[:end], self._waiting[end:]
                first, self.line = self.line, self.line + block.count("\n")
                # Files that were joined with cat keep their byte-order marks.
                yield first, block.removeprefix("\ufeff").replace("\n\ufeff", "\n")
            elif self._ended:
                self.ends_mid_line = True
                self._waiting += "\n"
            else:
                self._finish_line()

    def _fill_sample(self, live: bool) -> None:
        deadline = time.monotonic() + _LIVE_PATIENCE_SECONDS
        preamble = 0
        while not self._ended and len(self._waiting) < _MAX_PREAMBLE_CHARACTERS:
            rest = "\n" + self._waiting[preamble:]
            if telling := _TELLING_LINE.search(rest):
                if len(rest) - telling.end() >= _SAMPLE_CHARACTERS:
                    return
            else:
                preamble = self._waiting.rfind("\n") + 1
            may_go_on = live and _CONTENT_LINE.search("\n" + self._waiting)
            if may_go_on and not self._source.arrives_within(deadline - time.monotonic()):
                return
            self._extend()

    def _finish_line(self) -> None:
        pieces, length = [self._waiting], len(self._waiting)
        while not self._ended and "\n" not in pieces[-1]:
            pieces.append(self._decode(self._read()))
            length += len(pieces[-1])
            if length > _MAX_LINE_CHARACTERS:
                raise self.error(self.line, "the line is over 64 MB long: is this a graph file?")
        self._waiting = "".join(pieces)

    def _extend(self) -> None:
        if not self._ended:
            self._waiting += self._decode(self._read())

    def _read(self) -> bytes:
        try:
            return self._source.read()
        except DamagedBytesError as error:
            raise self._error_ahead(0, str(error)) from None

    def _decode(self, chunk: bytes) -> str:
        self._ended = not chunk
        try:
            text = self._line_ends.decode(self.decoder.decode(chunk), final=self._ended)
        except DamagedBytesError as error:
            raise self._error_ahead(getattr(error, "lines", 0), str(error)) from None
        self.is_ascii = self.is_ascii and text.isascii()
        if "\0" in text:
            raise self._error_ahead(
                text.count("\n", 0, text.index("\0")),
                "a NUL byte: the file is binary or damaged, or it needs --encoding",
            )
        return text

    def _error_ahead(self, lines: int, message: str) -> InputError:
        return self.error(self.line + self._waiting.count("\n") + lines, message)
