"""Replaces a file in one step, so that a failed write leaves the old one whole."""

from __future__ import annotations

import io
import os
import stat
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, TextIO

from tb2lp.formats.compression import compressing


@contextmanager
def replace_atomically(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Yield a UTF-8 stream whose text becomes the file at `path` once the block ends without an error.

    A name that ends in .gz, .xz or .bz2 is compressed. Symbolic links are followed and permissions kept.
    A pipe or a device cannot be replaced, so it is written directly.
    """
    with ExitStack() as stack:
        binary = stack.enter_context(_replacement(Path(path)))
        binary = stack.enter_context(compressing(binary, path))
        text = io.TextIOWrapper(binary, encoding="utf-8", newline="\n")
        stack.callback(text.detach)
        yield text


@contextmanager
def _replacement(path: Path) -> Iterator[BinaryIO]:
    mode = path.stat().st_mode if path.exists() else None
    if mode is not None and not stat.S_ISREG(mode):
        with path.open("wb") as stream:
            yield stream
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{os.urandom(6).hex()}.tmp")
    try:
        with draft.open("xb") as stream:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(target)
    except BaseException as error:
        draft.unlink(missing_ok=True)
        if isinstance(error, OSError) and error.filename == str(draft):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
