"""Finds variables that must take different places, with the pair tables among them."""

from __future__ import annotations

from typing import NamedTuple

from tb2lp.functions.base import LinearCostFunction
from tb2lp.network import Network
from tb2lp.tables import Table
from tb2lp.variables import Variable

_MOST_PLACES = 40
"""The bound holds a cost for every two choices of a variable and a place."""

_LEAST_VARIABLES = 5
_PLACES_PER_VARIABLE = 2
"""With more room than this, the variables hardly compete."""

Place = frozenset[tuple[Variable, int]]


class Assignment(NamedTuple):
    """Hard functions that let one variable at most take each place, and the tables on their scope."""

    functions: list[LinearCostFunction]
    tables: list[Table]


def find_assignment(model: Network) -> Assignment | None:
    """Return the assignment that holds most of the model's variables and pair tables, if it is small."""
    pairs = [table for table in model.tables if len(table.scope) == 2]
    paired = {variable for table in pairs for variable in table.scope}
    if not _LEAST_VARIABLES <= len(paired) <= _MOST_PLACES or 2 * len(pairs) < len(paired):
        return None
    functions: list[LinearCostFunction] = []
    taken: set[tuple[Variable, int]] = set()
    count = 0
    for function in sorted(model.functions, key=lambda function: -len(function.scope)):
        places = _places(function) if 2 * len(paired.intersection(function.scope)) > len(paired) else None
        if places and all(map(taken.isdisjoint, places)):
            functions.append(function)
            taken.update(*places)
            count += len(places)
    scope = {variable for function in functions for variable in function.scope}
    count += sum(len(variable.domain) for variable in scope) - len(taken)
    inside = [table for table in pairs if scope.issuperset(table.scope)]
    # Beside other functions, a few tables bound better in the LP that all share.
    least = len(scope) // 2 if len(functions) == len(model.functions) else 2 * len(scope)
    if len(inside) < max(1, least, len(pairs) // 2) or 2 * len(scope) < len(model.variables):
        return None
    if max(count, len(scope)) > min(_MOST_PLACES, _PLACES_PER_VARIABLE * len(scope)):
        return None
    unary = [table for table in model.tables if len(table.scope) == 1 and table.scope[0] in scope]
    return Assignment(functions, [*inside, *unary])


def _places(function: LinearCostFunction) -> list[Place] | None:
    """Return the values in each row, if these only say that one of them at most, or just one, is taken."""
    if getattr(function, "weight", None) != float("inf") or len(function.scope) > _MOST_PLACES:
        return None
    if any(variable.interval or len(variable.domain) > _MOST_PLACES for variable in function.scope):
        return None
    form = function.linear_form()
    values = [(variable, at) for variable in form.scope for at in range(len(variable.domain))]
    if len(form.costs) > len(values):
        return None
    places = [frozenset(values[column] for column in row.terms) for row in form.rows]
    for row, place in zip(form.rows, places, strict=True):
        if row.upper != 1 or (row.lower or 0) > 1 or set(row.terms.values()) != {1}:
            return None
        if len({variable for variable, _ in place}) < len(place):
            return None
    return places if len(frozenset().union(*places)) == sum(map(len, places)) else None
