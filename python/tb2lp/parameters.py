"""The search's parameters, for benchmarks and experiments. Their names and defaults are no promise."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

from tb2lp._loader import core
from tb2lp.errors import OptionError
from tb2lp.util.suggestions import closest


class Parameter(NamedTuple):
    """A row of the core's table. Its type is that of `default`."""

    default: float
    least: float
    most: float
    help: str


PARAMETERS = {name: Parameter(*row) for name, row in core.list_parameters().items()}

_RETIRED = {
    *("arcsInAll", "arcsPerBlock", "arcsPerValue", "diagramMostSums", "hullArcs", "hullArcsPerValue"),
    *("probingPasses", "shareProbing", "shortRuleLayers", "workPerProbed"),
}
"""An earlier release had these. They are accepted, and do nothing."""


def check_parameters(given: Mapping[str, Any]) -> None:
    """Raise `OptionError` unless each name is known, and its value is of its type and in its range."""
    for name, value in given.items():
        if name in _RETIRED:
            continue
        if name not in PARAMETERS:
            raise OptionError(
                f"no parameter is named {name!r}; the closest is {closest(str(name), PARAMETERS, 0)}"
            )
        default, least, most, _ = PARAMETERS[name]
        whole = isinstance(default, int)
        if not (isinstance(value, numbers.Real) and least <= float(value) <= most) or (whole and value % 1):
            noun = "an integer" if whole else "a number"
            raise OptionError(
                f"the parameter {name} must be {noun} from {least:g} to {most:g}, not {value!r}"
            )
