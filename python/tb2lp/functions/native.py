"""Cost functions that have no linear form here and go to Toulbar2 unchanged."""

from __future__ import annotations

from dataclasses import dataclass

from tb2lp.variables import Variable

ARITHMETIC = (">=", ">", "<=", "<", "=", "disj", "sdisj")
"""The keywords of the binary functions that interval variables can have too."""

ALLOWED_VALUES = "table"
"""Stands for the unary table of an interval variable. Its parameters are a penalty, then the free values."""


@dataclass(frozen=True, eq=False)
class NativeFunction:
    """A function of a file, by its .wcsp `keyword` and `parameters`, which the reader has checked.

    Costs among the parameters are penalties in units of the model's last decimal place.
    """

    scope: tuple[Variable, ...]
    keyword: str
    parameters: tuple[str, ...]
    name: str | None = None
