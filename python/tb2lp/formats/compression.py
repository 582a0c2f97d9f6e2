"""The three compressions: chosen by extension when writing, and by content when reading."""

from __future__ import annotations

import bz2
import gzip
import lzma
import os
import re
import zlib
from contextlib import AbstractContextManager, nullcontext
from pathlib import PurePath
from typing import BinaryIO, cast

EXTENSIONS = (".gz", ".xz", ".bz2")

ARCHIVE_ERRORS = (OSError, EOFError, lzma.LZMAError, zlib.error)
"""What reading a damaged archive raises."""


def split_extension(path: str | os.PathLike[str]) -> tuple[str, str]:
    """Return the extensions of the format and of the compression, in lower case; either may be empty."""
    name = PurePath(PurePath(path).name.lower())
    if name.suffix in EXTENSIONS:
        return PurePath(name.stem).suffix, name.suffix
    return name.suffix, ""


def compressing(stream: BinaryIO, path: str | os.PathLike[str]) -> AbstractContextManager[BinaryIO]:
    """Return a writer to `stream` that compresses as `path` asks. Closing it leaves `stream` open."""
    match split_extension(path)[1]:
        case ".gz":
            return cast(BinaryIO, gzip.GzipFile("", "wb", compresslevel=6, fileobj=stream, mtime=0))
        case ".xz":
            return cast(BinaryIO, lzma.LZMAFile(stream, "wb"))
        case ".bz2":
            return cast(BinaryIO, bz2.BZ2File(stream, "wb"))
    return nullcontext(stream)


def decompressing(stream: BinaryIO, head: bytes) -> BinaryIO:
    """Return a reader of the content of `stream`, which is an archive if `head`, its start, says so."""
    if head.startswith(b"\x1f\x8b"):
        return cast(BinaryIO, gzip.GzipFile(mode="rb", fileobj=stream))
    if head.startswith(b"\xfd7zXZ\0"):
        return cast(BinaryIO, lzma.LZMAFile(stream))
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", head):
        return cast(BinaryIO, bz2.BZ2File(stream))
    return stream
