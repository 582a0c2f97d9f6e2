"""Turns a file as it was saved into lines: decompressed, without UTF-16 or marks, ending in line feeds.

The text stays in bytes. Everything but names is ASCII, and `names` decodes those.
"""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, BinaryIO

from tb2lp import limits
from tb2lp.errors import FormatError
from tb2lp.formats.compression import ARCHIVE_ERRORS, decompressing
from tb2lp.util.stopping import check_stop

CHUNK = 1 << 17
"""Bytes handled at a time: few enough for the arrays made from them to stay in the cache."""

BLANK = rb"\xef\xbb\xbf|\xc2\xa0|\xe2\x80[\x80-\x8b\xaf]|\xe3\x80\x80"
"""A pattern for the blanks beyond ASCII that editors leave: no-break and wide spaces, byte-order marks."""

_WIDE_ENCODINGS = (
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]", "utf-16-be"),
)
_CONTROLS = bytes([*range(9), *range(14, 32)])


def read_lines(
    stream: BinaryIO, encoding: str | None = None, on_guess: Callable[[int], object] | None = None
) -> Iterator[bytes]:
    """Yield the content of `stream` in runs of whole lines.

    Without an `encoding`, `on_guess` gets the number of the first line that is not UTF-8.
    """
    line = 1
    try:
        for lines in _whole_lines(_narrowed(_content(stream), encoding)):
            if len(lines.translate(None, _CONTROLS)) < len(lines):
                at = min(at for at in map(lines.find, _CONTROLS) if at >= 0)
                line += lines.count(b"\n", 0, at)
                raise FormatError(f"this is not a text file: it holds the control byte {lines[at]:#04x}")
            if (at := _undecoded(lines)) >= 0:
                if encoding:
                    line += lines.count(b"\n", 0, at)
                    raise FormatError(f"this is not {encoding} text: it holds the byte {lines[at]:#04x}")
                if on_guess:
                    on_guess(line + lines.count(b"\n", 0, at))
                    on_guess = None
            yield lines
            line += lines.count(b"\n")
    except FormatError as error:
        raise FormatError(error.cause, line=line) from None


def check_encoding(encoding: str) -> None:
    """Refuse a name that is none of Python's text encodings."""
    try:
        "a".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise FormatError(f"{encoding!r} is not an encoding, as cp1250, gbk and shift_jis are") from None


def _undecoded(lines: bytes) -> int:
    """Return the place of the first byte that is not UTF-8, or -1."""
    try:
        if not lines.isascii():
            lines.decode()
    except UnicodeDecodeError as error:
        return error.start
    return -1


class _Input(io.RawIOBase):
    """A stream whose first bytes can be seen beforehand, and that counts the bytes taken."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self.taken = 0
        self.head = b""
        while len(self.head) < 16 and (more := stream.read(16)):
            if not isinstance(more, bytes):
                raise FormatError("the stream must be opened in binary mode")
            self.head += more

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.head[self.taken : self.taken + len(buffer)] or self._stream.read(len(buffer))
        buffer[: len(data)] = data
        self.taken += len(data)
        return len(data)


def _content(stream: BinaryIO) -> Iterator[bytes]:
    """Yield the decompressed bytes. What expands suspiciously is held back, so that a refusal is quick."""
    raw = _Input(stream)
    plain = io.BufferedReader(raw)
    content = decompressing(plain, raw.head)
    held: list[bytes] = []
    size = 0
    try:
        while chunk := content.read(CHUNK):
            check_stop()
            held.append(chunk)
            size += len(chunk)
            if size <= limits.MAX_ARCHIVE_RATIO * raw.taken:
                yield from held
                held.clear()
            elif size > limits.MAX_ARCHIVE_BYTES:
                raise FormatError(
                    f"the archive expands more than {limits.MAX_ARCHIVE_RATIO} times, to over "
                    f"{limits.MAX_ARCHIVE_BYTES >> 20} MiB; decompress it first if you trust it"
                )
    except ARCHIVE_ERRORS as error:
        if content is plain:
            raise
        raise FormatError(f"the archive is damaged or cut short ({error})") from None
    yield from held


def _narrowed(chunks: Iterator[bytes], given: str | None) -> Iterator[bytes]:
    """Yield the text in UTF-8 if its start or `given` tells the encoding, and otherwise as it is."""
    first = next(chunks, b"")
    if first.startswith(b"PK\3\4"):
        raise FormatError("this is a zip archive; unpack it, or compress the file as .gz, .xz or .bz2")
    wide = next((name for start, name in _WIDE_ENCODINGS if re.match(start, first)), None)
    encoding = wide or given
    if encoding is None or first.startswith(codecs.BOM_UTF8):
        yield from chain([first.removeprefix(codecs.BOM_UTF8)], chunks)
        return
    errors = "strict" if wide else "surrogateescape"  # A stray byte passes, to be refused with its line.
    try:
        for text in codecs.iterdecode(chain([first], chunks), encoding, errors):
            yield text.encode(errors=errors)
    except UnicodeError:
        raise FormatError(
            f"the file starts as {encoding.upper()} text, but is damaged or cut short"
            if wide
            else f"this is not {encoding} text"
        ) from None


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    after_return = False
    for chunk in chunks:
        split_pair = after_return and chunk.startswith(b"\n")
        after_return = chunk.endswith(b"\r")
        text = chunk[1:] if split_pair else chunk
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        cut = text.rfind(b"\n") + 1
        if cut:
            unfinished = [b"".join([*unfinished, text[:cut]])]
            yield unfinished.pop()
        unfinished.append(text[cut:])
    unfinished = [b"".join(unfinished).removesuffix(b"\x1a")]  # The end-of-file mark of DOS.
    yield unfinished.pop()
