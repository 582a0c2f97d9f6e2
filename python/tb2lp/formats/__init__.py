"""Reading .wcsp and .cfn files, and writing those and the integer program.

Each reader and writer is imported when it is first needed, which keeps `import tb2lp` quick.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from tb2lp.errors import FileMemoryError, FormatError
from tb2lp.formats.compression import split_extension
from tb2lp.network import Network
from tb2lp.util.origins import warn
from tb2lp.util.stopping import stoppable

__all__ = ["detect", "read_network", "write"]

_OWN = {".wcsp": "wcsp", ".cfn": "cfn", ".json": "cfn"}
_TOULBAR2_ONLY = ("uai", "lg", "wcnf", "cnf", "opb", "wbo", "qpbo", "lp", "xml", "pre", "bep")


def detect(path: str | os.PathLike[str]) -> str | None:
    """Return "wcsp" or "cfn" if the extension of `path`, compressed or not, is one that `read` takes."""
    return _OWN.get(split_extension(path)[0])


def read_network(
    path: str | os.PathLike[str] | BinaryIO,
    format: str | None,
    precision: int | None,
    encoding: str | None,
    on_warning: Callable[[str], object] | None,
) -> Network:
    """Return the content of a file or a binary stream; see `tb2lp.read`."""
    from tb2lp.formats.text import check_encoding, read_lines

    if isinstance(path, str | os.PathLike):
        name = os.fsdecode(path)
    elif hasattr(path, "read"):
        name = str(getattr(path, "name", "<stream>"))
    else:
        raise FormatError(f"read takes a path or a binary stream, not {type(path).__name__}")

    def on_guess(line: int) -> None:
        if on_warning is not None:
            on_warning(f"{name}:{line}: this is not UTF-8, so names are read as Windows-1252")

    with blaming_file(name, "read"):
        if encoding is not None:
            check_encoding(encoding)
        if precision is not None and not (isinstance(precision, int) and precision >= 0):
            raise FormatError(f"precision is a number of decimal places, not {precision!r}")
        chosen = _choose_format(name, format)
        with Path(name).open("rb") if isinstance(path, str | os.PathLike) else nullcontext(path) as stream:
            network = _parse(read_lines(stream, encoding, on_guess), chosen, precision)
    network.origins.file = name
    return network


def write(model: Network, path: str | os.PathLike[str]) -> None:
    """Write `model` as the extension of `path` says. If that fails, a file already there stays as it was."""
    from tb2lp.formats.atomic import replace_atomically
    from tb2lp.formats.cfn.writer import cfn_text
    from tb2lp.formats.mip.writer import write_lp, write_mps
    from tb2lp.formats.wcsp.writer import wcsp_text
    from tb2lp.plan.rounding import rounded

    if not isinstance(path, str | bytes | os.PathLike):
        raise FormatError(f"write takes a path, not {type(path).__name__}")
    name = os.fsdecode(path)
    extension = split_extension(name)[0]
    with blaming_file(name, "written"):
        if extension not in (*_OWN, ".lp", ".mps"):
            raise FormatError("the name must end in .cfn, .wcsp, .lp or .mps; .gz, .xz or .bz2 may follow")
        if extension not in _OWN and model._priorities:
            raise FormatError(f"a {extension} file has one objective, and so no priorities; write .cfn")
        stated, model = model, rounded(model, decimal=True)
        with replace_atomically(name) as stream:
            if extension in _OWN:
                stream.writelines(stoppable((cfn_text if _OWN[extension] == "cfn" else wcsp_text)(model)))
            else:
                (write_lp if extension == ".lp" else write_mps)(model, stream)
    if model is not stated:
        warn(f"{name}: a file holds decimals, so computed costs are rounded to a precision of 6 to 11 digits")


@contextmanager
def blaming_file(name: str, action: str) -> Iterator[None]:
    """Turn a failure into a `FormatError` that names the file."""
    try:
        yield
    except FormatError as error:
        raise FormatError(error.cause, name, error.line) from None
    except OSError as error:
        raise FormatError(f"cannot be {action}: {error.strerror or error}", name) from error
    except MemoryError:
        raise FileMemoryError(f"cannot be {action}: there is not enough memory", name) from None


def _parse(lines: Iterator[bytes], format: str | None, precision: int | None) -> Network:
    if format is None:
        format, lines = _guess_format(lines)
    if format == "cfn":
        from tb2lp.formats.cfn.reader import read_cfn

        return read_cfn(lines, precision)
    from tb2lp.formats.wcsp.reader import read_wcsp

    return read_wcsp(lines)


def _choose_format(name: str, format: str | None) -> str | None:
    extension = split_extension(name)[0] if format is None else f".{str(format).lower().removeprefix('.')}"
    if extension[1:] in _TOULBAR2_ONLY:
        raise FormatError(
            f"only .wcsp and .cfn files can be read into a model; the tb2lp command solves {extension} files"
        )
    if format is not None and extension not in _OWN:
        raise FormatError(f"format must be 'wcsp' or 'cfn', not {format!r}")
    return _OWN.get(extension)


def _guess_format(lines: Iterator[bytes]) -> tuple[str, Iterator[bytes]]:
    """Return the format that the first word suggests, and all the lines again."""
    start = next(lines)
    first = re.search(rb"^[ \t]*([^\s#/])", start, re.MULTILINE)
    return "cfn" if first and first[1] in b"{[" else "wcsp", chain([start], lines)
