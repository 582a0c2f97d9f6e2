"""Replaces a file in one step, so that a failed write leaves the old one whole."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def check_writable(name: str) -> None:
    """Raise `OSError` if there is no folder to hold such a file, or it may not be written."""
    path = Path(name)
    place = path if path.exists() and not path.is_file() else path.resolve().parent
    if path.is_dir() or not os.access(place, os.W_OK):
        code = errno.EISDIR if path.is_dir() else errno.EACCES if place.exists() else errno.ENOENT
        raise OSError(code, f"cannot be written: {os.strerror(code)}", name)


@contextmanager
def replacement(path: Path) -> Iterator[BinaryIO]:
    """Yield a stream whose bytes become the file at `path` once the block ends without an error."""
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
