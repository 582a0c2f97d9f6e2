"""Writes text, plain or compressed, so that a failed write leaves the old file whole."""

from __future__ import annotations

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TextIO

from tb2lp.formats.compression import compressing
from tb2lp.util.files import replacement


@contextmanager
def replace_atomically(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Yield a UTF-8 stream whose text becomes the file at `path` once the block ends without an error.

    A name that ends in .gz, .xz or .bz2 is compressed. Symbolic links are followed and permissions kept.
    A pipe or a device cannot be replaced, so it is written directly.
    """
    with ExitStack() as stack:
        binary = stack.enter_context(replacement(Path(path)))
        binary = stack.enter_context(compressing(binary, path))
        text = io.TextIOWrapper(binary, encoding="utf-8", newline="\n")
        stack.callback(text.detach)
        yield text
