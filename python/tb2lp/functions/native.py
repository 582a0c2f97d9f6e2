"""Cost functions that have no linear form here and go to Toulbar2 unchanged."""

from __future__ import annotations

from dataclasses import dataclass

from tb2lp.variables import Variable


@dataclass(frozen=True, eq=False)
class NativeFunction:
    """A function of a file, by its .wcsp `keyword` and `parameters`.

    Costs among the parameters are penalties in units of the model's last decimal place.
    """

    scope: tuple[Variable, ...]
    keyword: str
    parameters: tuple[str, ...]
    name: str | None = None
