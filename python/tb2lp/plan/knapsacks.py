"""Hard linear constraints as Toulbar2's own knapsacks, for models in which an LP does not pay."""

from __future__ import annotations

import math

from tb2lp.functions.base import LinearCostFunction
from tb2lp.functions.linear import SoftLinear
from tb2lp.functions.native import NativeFunction
from tb2lp.network import Network

_LARGEST_COEFFICIENT = 10**6


def as_knapsacks(function: LinearCostFunction, model: Network) -> list[NativeFunction] | None:
    """Return knapsacks that forbid the same tuples, or None unless `function` is just hard rows."""
    if type(function) is not SoftLinear or function.weight != math.inf:
        return None
    form = function.linear_form()
    if len(form.costs) > form.indicators or not all(row.terms for row in form.rows):
        return None
    places = [(variable, value) for variable in form.scope for value in range(len(variable.domain))]
    knapsacks = []
    for row in form.rows:
        if max(map(abs, row.terms.values())) > _LARGEST_COEFFICIENT:
            return None
        scope = tuple(dict.fromkeys(places[column][0] for column in row.terms))
        for sign, bound in ((1, row.lower), (-1, row.upper)):
            if bound is not None:
                words = [sign * bound, len(row.terms)]
                for column, coefficient in row.terms.items():
                    words += [*model._indices(places[column][:1]), places[column][1], sign * coefficient]
                knapsacks.append(NativeFunction(scope, "knapsackv", tuple(map(str, words))))
    return knapsacks
