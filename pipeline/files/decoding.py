"""Bytes to text: by the flag, the byte-order mark or the XML declaration, or else as UTF-8."""

import codecs
import re

from pipeline.errors import InputError
from pipeline.files.source import DamagedBytesError

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_SIGNS = (
    (rb"\xef\xbb\xbf", "utf-8"),
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"([\t-~]\0){3}", "utf-16-le"),
    (rb"(\0[\t-~]){3}", "utf-16-be"),
)
_WIDE_GAP = rb"[^\0]{2}[\t ,;]\0[^\0]{2}"
_XML_DECLARATION = rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.-]+)"""

# Western text has its accented letters in ones and twos, beside plain letters. Other scripts have
# long runs of high bytes, and a UTF-8 sequence means that the file mixes two encodings.
_NOT_WESTERN = (
    rb"[\x80-\xff]{3}|[\xc2-\xdf][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]"
    rb"|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])|[\x82\x83\x86-\x89\x8b\x98\x9b][@-~]"
)


class UndecodableError(DamagedBytesError):
    """Bytes that the encoding does not have, `lines` line ends into the chunk."""

    def __init__(self, message: str, lines: int) -> None:
        super().__init__(message)
        self.lines = lines


class Decoder:
    """Decodes one file chunk by chunk. `guessed` says that it fell back on Windows-1252."""

    def __init__(self, start: bytes, encoding: str | None) -> None:
        marked = encoding or _marked_encoding(start)
        self.encoding = _text_encoding(marked or "utf-8")
        self.guessed = False
        self.is_binary = marked is None and _is_binary(start[:1024])
        self._may_guess = marked is None
        self._decoder = codecs.getincrementaldecoder(self.encoding)()

    def decode(self, chunk: bytes) -> str:
        """The text of the next chunk. An empty chunk ends the file."""
        if self.guessed and (foreign := re.search(_NOT_WESTERN, chunk)):
            raise self._undecodable(chunk, foreign.start())
        try:
            text = self._decoder.decode(chunk, final=not chunk)
        except UnicodeDecodeError as error:
            if not chunk:
                raise UndecodableError("the file ends in the middle of a character", 0) from None
            if not self._may_guess or re.search(_NOT_WESTERN, error.object):
                raise self._undecodable(error.object, error.start) from None
            self.encoding, self.guessed = "cp1252", True
            self._decoder = codecs.getincrementaldecoder(self.encoding)()
            return self._decoder.decode(error.object)
        except UnicodeError:
            raise self._undecodable(chunk, 0) from None
        self._may_guess = self._may_guess and text.isascii()
        return text

    def _undecodable(self, chunk: bytes, position: int) -> UndecodableError:
        before = chunk[:position].decode(self.encoding, errors="replace")
        return UndecodableError(
            f"byte 0x{chunk[position]:02x} is not {self.encoding.upper()} text: name the file's "
            "encoding with --encoding, such as cp1252, cp1251, gbk, cp932 or cp949",
            lines=len(re.findall(r"\r\n?|\n", before)),
        )


def _is_binary(start: bytes) -> bool:
    """Text in any code page has next to no control bytes. Unmarked UTF-16 has its own line ends."""
    controls = len(re.findall(rb"[\0-\x08\x0e-\x19]", start))
    is_wide = b"\n\0" in start or b"\0\n" in start
    return controls > max(2, len(start) / 50) and not (is_wide and re.search(_WIDE_GAP, start))


def _marked_encoding(start: bytes) -> str | None:
    for sign, encoding in _SIGNS:
        if re.match(sign, start):
            return encoding
    if declaration := re.match(_XML_DECLARATION, start):
        declared = declaration[1].decode()
        # A declaration that could be read as ASCII is wrong about being UTF-16.
        return None if declared.lower().startswith("utf-16") else declared
    return None


def _text_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}: give --encoding one such as cp1252") from None
    return codecs.lookup(name).name
