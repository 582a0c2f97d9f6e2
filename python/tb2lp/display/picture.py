"""A solution's array as a picture, with the rules that it breaks."""

from __future__ import annotations

import itertools
import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from tb2lp.display.charges import Paid, by_name, number, payments, positions_of, shown_cost
from tb2lp.errors import ModelError
from tb2lp.inputs.cells import described
from tb2lp.network import Network
from tb2lp.options import Assignment
from tb2lp.rendering.layout import cell
from tb2lp.rendering.roster import Mark, Roster, draw_roster
from tb2lp.result import Result
from tb2lp.variables import Value, Variable
from tb2lp.variables.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMES = 9


def draw(
    model: Network,
    result: Assignment,
    array: Array,
    path: str | os.PathLike[str] | None,
    blank: Value | None,
) -> Figure:
    """See `Model.draw`."""
    if not isinstance(array, Array) or len(array.shape) > 2 or not array.flat:
        raise ModelError(
            f"draw takes an array of one or two axes, such as shift or x[0], not {described(array)}"
        )
    model._check_owned(array.flat)
    positions = positions_of(model, result)
    paid = list(payments(model, positions))
    values = [variable.shown_values()[positions[variable.index]] for variable in array.flat]
    rows, columns = array.axes if len(array.shape) == 2 else ((array.name,), *array.axes)
    places = {variable: divmod(at, len(columns)) for at, variable in enumerate(array.flat)}
    costly = [total for total in by_name(one for one in paid if one.cost > 0) if total[2]]

    key, marks = [], []
    for rank, (name, total, own) in enumerate(costly[:_MOST_NAMES], 1):
        key.append((str(rank), f"{cell(name)}: {cell(number(total))}"))
        marks += [mark for one in own for mark in _marks(one, places, str(rank))]
    if others := costly[_MOST_NAMES:]:
        key.append(("+", f"{len(others)} others: {cell(number(sum(total for _, total, _ in others)))}"))
        marks += [mark for *_, own in others for one in own for mark in _marks(one, places, "+")]

    status = f"{result.status}, " if isinstance(result, Result) else ""
    roster = Roster(
        title=f"{cell(model.name)}: {status}cost {cell(shown_cost(model, result, paid))}",
        rows=[cell(str(label)) for label in rows],
        columns=[cell(str(label)) for label in columns],
        cells=[values[at : at + len(columns)] for at in range(0, len(values), len(columns))],
        values=array.shown_values(),
        blank=None if blank is None else array.value(blank),
        marks=marks,
        key=key,
    )
    return draw_roster(roster, path)


def _marks(paid: Paid, places: Mapping[Variable, tuple[int, int]], label: str) -> Iterator[Mark]:
    """Yield one rectangle if the variables fill one, and else each of their stretches along a row."""
    cells = {places[variable] for variable in paid.scope if variable in places}
    if not cells:
        return
    rows, columns = (range(min(own), max(own) + 1) for own in zip(*cells, strict=True))
    if len(cells) == len(rows) * len(columns):
        yield Mark(rows, columns, label)
    elif 4 * len(cells) <= len(places):
        for row, first in sorted(cells):
            if (row, first - 1) not in cells:
                stop = next(at for at in itertools.count(first) if (row, at) not in cells)
                yield Mark(range(row, row + 1), range(first, stop), label)
