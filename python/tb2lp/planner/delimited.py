"""Writes a sheet's grid as CSV, and reads the cells of such a file with each usual separator."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import BinaryIO

from tb2lp.formats.text import check_encoding, read_lines
from tb2lp.planner.sheet import Sheet, text

_LIKE_A_FORMULA = re.compile(r"\s*(?:[=@']|[-+](?!\d*$))|[\t\r]")
"""Text that a spreadsheet would work out. It gets an apostrophe first, and so does text that has one."""

_SEPARATORS = ",;\t|"


def write_delimited(sheet: Sheet, stream: BinaryIO) -> None:
    """Write the grid alone. The byte-order mark tells Excel that it is UTF-8."""
    lines = io.StringIO()
    corner = [sheet.name if sheet.columns != (sheet.name,) else None, *[None] * (len(sheet.rows[0]) - 1)]
    rows = ([*labels, *sheet.line(row)] for row, labels in enumerate(sheet.rows))
    writer = csv.writer(lines, quoting=csv.QUOTE_MINIMAL)
    for row in ([*corner, *sheet.columns], *rows):
        writer.writerow(map(_guarded, row))
    stream.write(lines.getvalue().encode("utf-8-sig", "backslashreplace"))


def _guarded(content: object) -> str:
    words = "" if content is None else text(content)
    return f"'{words}" if _LIKE_A_FORMULA.match(words) else words


def read_delimited(stream: BinaryIO, encoding: str | None) -> Iterator[tuple[str, list[list[str]]]]:
    """Yield the rows as each separator would cut them. Text that is not Unicode is taken as Windows-1252."""
    if encoding is not None:
        check_encoding(encoding)
    data = b"".join(read_lines(stream, encoding))
    try:
        content = data.decode()
    except UnicodeDecodeError:
        content = data.decode("cp1252", "replace")
    for separator in _SEPARATORS:
        if separator in content:
            with suppress(csv.Error):
                rows = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
                yield "", [[*map(_unguarded, row)] for row in rows]


def _unguarded(words: str) -> str:
    return words[1:] if words[:1] == "'" and _LIKE_A_FORMULA.match(words, 1) else words
