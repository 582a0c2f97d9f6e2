"""Writes and reads a grid in the format that a file's name tells."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

from tb2lp.errors import FormatError
from tb2lp.formats import blaming_file
from tb2lp.network import Network
from tb2lp.options import Assignment
from tb2lp.planner.delimited import read_delimited, write_delimited
from tb2lp.planner.grids import Grid
from tb2lp.planner.page import write_page
from tb2lp.planner.reading import GridReader
from tb2lp.planner.sheet import Sheet
from tb2lp.planner.workbook import load_openpyxl, read_workbook, write_workbook
from tb2lp.util.files import replacement
from tb2lp.variables import Variable
from tb2lp.variables.arrays import Array

_WRITERS = {".xlsx": write_workbook, ".html": write_page, ".htm": write_page, ".csv": write_delimited}
_WORKBOOKS, _DELIMITED = (".xlsx", ".xlsm"), (".csv", ".tsv", ".txt")


def _name_of(path: object) -> str:
    if not isinstance(path, str | bytes | os.PathLike):
        raise FormatError(f"expected the name of a file, not {type(path).__name__}")
    return os.fsdecode(path)


def check_report(name: str) -> None:
    """Refuse a name whose format cannot be written."""
    if (extension := Path(name).suffix.lower()) not in _WRITERS:
        raise FormatError("the name of a report ends in .xlsx, .html or .csv", name)
    if extension == ".xlsx":
        load_openpyxl()


def write_report(
    model: Network,
    given: Assignment,
    array: Array | str | None,
    path: str | os.PathLike[str],
    blank: object = None,
) -> None:
    """See `Model.report`."""
    check_report(name := _name_of(path))
    sheet = Sheet(model, given, Grid.of(model, array), blank)
    with blaming_file(name, "written"), replacement(Path(name)) as stream:
        _WRITERS[Path(name).suffix.lower()](sheet, stream)


def is_grid(name: str) -> bool:
    """Return whether the name is that of a workbook or of a CSV file."""
    return Path(name).suffix.lower() in (*_WORKBOOKS, *_DELIMITED[:2], ".xls", ".ods")


def read_assignment(
    model: Network,
    array: Array | str | None,
    path: str | os.PathLike[str],
    blank: object = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> dict[Variable, Any]:
    """See `Model.read_assignment`."""
    reader, name = GridReader(Grid.of(model, array), blank), _name_of(path)
    extension = Path(name).suffix.lower()
    with blaming_file(name, "read"):
        if extension not in (*_WORKBOOKS, *_DELIMITED):
            raise FormatError("a grid is read from .xlsx or .csv; save it as one of those")
        with Path(name).open("rb") as stream:
            if extension in _DELIMITED:
                return reader.read(read_delimited(stream, encoding))
            return reader.read(read_workbook(stream, sheet))
