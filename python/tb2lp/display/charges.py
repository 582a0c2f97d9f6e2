"""What a solution pays, and for what."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tb2lp.algebra.costs import Cost, Number, charge, reported, to_cost
from tb2lp.errors import ModelError
from tb2lp.functions.sequences import SoftPattern, SoftRunLength
from tb2lp.network import Network
from tb2lp.options import Assignment
from tb2lp.result import Result, Solution
from tb2lp.util.origins import Origin
from tb2lp.variables import Variable


class Paid(NamedTuple):
    """The cost of one table or function, or of one stretch that breaks a rule on a sequence."""

    name: str
    scope: Sequence[Variable]
    violation: Cost | None
    cost: Cost


def positions_of(model: Network, given: Assignment) -> Sequence[int]:
    """Return the value indices of a result, a solution or any full assignment."""
    if isinstance(given, Result | Solution) and given.solution is not None:
        if len(given.solution) != len(model.variables):
            raise ModelError("the result is not of this model: the numbers of variables differ")
        renamed = given.values.keys() != {one.name for one in model.variables}  # As by a .wcsp file.
        if renamed and all(
            at < len(one.domain) for one, at in zip(model.variables, given.solution, strict=True)
        ):
            return given.solution
    return model.positions(given)


def shown_cost(model: Network, given: Assignment, paid: Iterable[Paid]) -> Number | str | None:
    """Return the cost that a result or a solution states, or else that which an assignment has `paid`."""
    return given.cost if isinstance(given, Result | Solution) else number(objective(model, paid))


def objective(model: Network, paid: Iterable[Paid]) -> Cost:
    """Return what some payments come to."""
    return sum(one.cost for one in paid) * (-1 if model.maximize else 1)


def payments(model: Network, positions: Sequence[int]) -> Iterator[Paid]:
    """Yield what adds up to the cost at these value indices. A gain counts as a negative cost."""
    origins = model.origins.by_member()
    for function in model.functions:
        for part in function.parts:
            values = [variable.domain[positions[variable.index]] for variable in part.scope]
            name = part.name or function.name or _unnamed(type(part).__name__, origins.get(function))
            if isinstance(part, SoftPattern | SoftRunLength) and (breaches := list(part.breaches(values))):
                yield from (Paid(name, own, amount, charge(part.weight, amount)) for own, amount in breaches)
            else:
                cost = part.cost(values)
                yield Paid(name, part.scope, part.violation(values) if cost else 0, cost)
    for table in model.tables:
        cost = table.cost_at([positions[variable.index] for variable in table.scope])
        name = table.name or _unnamed("unnamed tables", origins.get(table))
        yield Paid(name, table.scope, None, -cost if model.maximize and not isinstance(cost, float) else cost)


def _unnamed(kind: str, origin: Origin | None) -> str:
    return origin.label(kind) if origin is not None and origin.kind == "rule" else kind


def by_name(paid: Iterable[Paid]) -> list[tuple[str, Cost, list[Paid]]]:
    """Return each name with its total and its payments other than zero, the costliest first."""
    named: dict[str, list[Paid]] = {}
    for one in paid:
        named.setdefault(one.name, []).extend([one] if one.cost else [])
    totals = [(name, sum(one.cost for one in own), own) for name, own in named.items()]
    return sorted(totals, key=lambda total: -math.fabs(total[1]))


def number(cost: Cost | None) -> Number | str | None:
    """Return a cost as a page shows it."""
    if cost is None:
        return None
    exact = to_cost(cost)
    return str(exact) if isinstance(exact, float) else reported(exact)
