"""What a solution pays, and for what."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tb2lp.costs import Cost, Number, charge, digits_of, to_cost, to_number
from tb2lp.errors import ModelError
from tb2lp.functions.sequences import SoftPattern, SoftRunLength
from tb2lp.network import Network
from tb2lp.origins import Origin
from tb2lp.result import Result, Solution
from tb2lp.variables import Variable


class Paid(NamedTuple):
    """The cost of one table or function, or of one stretch that breaks a rule on a sequence."""

    name: str
    scope: Sequence[Variable]
    violation: Cost | None
    cost: Cost


def payments(model: Network, result: Result | Solution) -> Iterator[Paid]:
    """Yield what adds up to the solution's cost. A gain counts as a negative cost."""
    positions = result.solution or ()
    if len(positions) != len(model.variables):
        raise ModelError("the result is not of this model: the numbers of variables differ")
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
    return "inf" if isinstance(exact, float) else to_number(exact, digits_of(exact))
