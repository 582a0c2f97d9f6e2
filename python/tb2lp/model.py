"""The front of the library: a network that can be solved, written and shown."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import BinaryIO, Unpack

from tb2lp import display, formats, search
from tb2lp.network import Network
from tb2lp.options import OptionKeywords
from tb2lp.result import Result


class Model(Network):
    """A weighted constraint problem: find the values whose tables and functions cost least.

    With `maximize`, tables are gains and the functions' costs are subtracted from them. A solution must
    be strictly better than `bound`. Costs are exact; with `precision`, tables are rounded to that many
    decimal places and results show as many.
    """

    def solve(self, **options: Unpack[OptionKeywords]) -> Result:
        """Search for an optimum; `Options` lists the keywords. The model is left as it is."""
        return search.solve(self, **options)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the model as .cfn or .wcsp, or as an integer program in .lp or .mps, by the extension."""
        formats.write(self, path)

    def __str__(self) -> str:
        return display.model_text(self)

    def _repr_html_(self) -> str:
        return display.model_html(self)


def read(
    path: str | os.PathLike[str] | BinaryIO,
    format: str | None = None,
    *,
    precision: int | None = None,
    encoding: str | None = None,
    on_warning: Callable[[str], object] | None = None,
) -> Model:
    """Return the model in a .wcsp or .cfn file, or in a binary stream; either may be compressed.

    `format` is "wcsp" or "cfn". By default the extension tells, and failing that the content does.
    `precision` cuts the costs of a .cfn file to fewer decimal places. `encoding` names the code page of a
    file that is not Unicode; without it Windows-1252 is assumed, and `on_warning` is told so.
    Any failure raises `FormatError`.
    """
    model = Model()
    vars(model).update(vars(formats.read_network(path, format, precision, encoding, on_warning)))
    return model
