"""Compares a function's linear form with its definition, and looks for an integrality gap."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from tb2lp.algebra.costs import Cost, to_cost
from tb2lp.errors import LimitError, ModelError
from tb2lp.functions.base import LinearCostFunction
from tb2lp.variables import Value, Variable

if TYPE_CHECKING:
    import random

_SHOWN_MISMATCHES = 5
_TENTH = Fraction(1, 10)

_Tenths: TypeAlias = Sequence[Mapping[Value, int]]
"""Each variable's remaining values, with unary costs in tenths.

With whole costs, the rounding of the approximate minimum would hide every gap below one.
"""


class Mismatch(NamedTuple):
    """A tuple whose `cost` by the definition is not the integer minimum of the form."""

    values: tuple[Value, ...]
    cost: Cost
    form_cost: Cost


class Gap(NamedTuple):
    """Unary costs under which the LP misses the true `minimum`; `math.inf` is a removed value."""

    unary_costs: Mapping[Variable, Mapping[Value, Cost]]
    minimum: Cost
    approximate_minimum: Cost


@dataclass(frozen=True)
class CheckReport:
    """What `check_function` found. It is true if the function passed.

    A `gap` fails only a function that claims to be integral. Finding none proves nothing.
    """

    tuples: int
    mismatches: tuple[Mismatch, ...]
    trials: int
    gap: Gap | None
    claims_integral: bool

    def __bool__(self) -> bool:
        return not self.mismatches and not (self.claims_integral and self.gap)

    def __str__(self) -> str:
        if self.mismatches:
            lines = [
                f"the form differs from the definition on {len(self.mismatches)} of {self.tuples} tuples"
            ]
            lines += [
                f"  {values}: cost {_shown(cost)}, form {_shown(form_cost)}"
                for values, cost, form_cost in self.mismatches[:_SHOWN_MISMATCHES]
            ]
            return "\n".join(lines)
        lines = [f"the form equals the definition on all {self.tuples} tuples"]
        if self.gap is None:
            lines.append(f"no integrality gap in {self.trials} trials")
        else:
            verdict = "integral is claimed, but there is a gap" if self.claims_integral else "integrality gap"
            lines.append(
                f"{verdict}: minimum {_shown(self.gap.minimum)}, LP {_shown(self.gap.approximate_minimum)}"
            )
            lines += [
                f"  unary costs of {variable.name}: "
                + ", ".join(f"{value!r}: {_shown(cost)}" for value, cost in costs.items())
                for variable, costs in self.gap.unary_costs.items()
            ]
        return "\n".join(lines)


def check_function(
    function: LinearCostFunction, *, trials: int = 100, seed: int = 0, max_tuples: int = 20_000
) -> CheckReport:
    """Compare the form of `function` with its `cost` on every tuple, then try to find an integrality gap.

    Each of the `trials` draws unary costs and removes values, and compares the LP with enumeration.
    """
    from tb2lp.forms.compiled import exact_minimum

    if not isinstance(function, LinearCostFunction):
        raise ModelError(f"check_function takes an instance of a LinearCostFunction, not {function!r}")
    domains = [variable.domain for variable in function.scope]
    if math.prod(map(len, domains)) > max_tuples:
        raise LimitError(
            f"check_function: the scope has more than {max_tuples} tuples; "
            "check the function on fewer variables or values, or raise max_tuples"
        )
    form = function.linear_form()
    costs = {
        values: to_cost(function.cost(values), f"the cost of {values}")
        for values in itertools.product(*domains)
    }
    places = itertools.product(*(range(len(domain)) for domain in domains))
    compared = (
        Mismatch(values, cost, exact_minimum(form, positions))
        for (values, cost), positions in zip(costs.items(), places, strict=True)
    )
    mismatches = tuple(one for one in compared if one.cost != one.form_cost)

    gap = None
    tried = 0
    import random

    draws = _unary_tenths(function.scope, list(costs.values()), random.Random(seed))
    while tried < trials and not gap and not mismatches:
        gap = _gap_under(next(draws), function, costs)
        tried += 1
    return CheckReport(len(costs), mismatches, tried, gap, function.integral)


def _unary_tenths(scope: Sequence[Variable], costs: Sequence[Cost], rng: random.Random) -> Iterator[_Tenths]:
    """Yield zero unary costs, then random ones on the scale of the differences between `costs`."""
    yield [dict.fromkeys(variable.domain, 0) for variable in scope]
    levels = sorted(set(costs) - {math.inf})
    steps = [higher - lower for lower, higher in itertools.pairwise(levels)] or [1]
    while True:
        reach = math.ceil(rng.choice((3, 10, 30)) * rng.choice(steps))
        removal = rng.choice((0, 0.2, 0.5))
        drawn = []
        for variable in scope:
            kept = rng.choice(variable.domain)
            values = [value for value in variable.domain if value == kept or rng.random() >= removal]
            drawn.append({value: rng.randint(-reach, reach) for value in values})
        yield drawn


def _gap_under(
    tenths: _Tenths, function: LinearCostFunction, costs: Mapping[tuple[Value, ...], Cost]
) -> Gap | None:
    least = min(
        10 * costs[values] + sum(row[value] for row, value in zip(tenths, values, strict=True))
        for values in itertools.product(*tenths)
    )
    minimum = to_cost(least * _TENTH)
    unary_costs = {
        variable: {value: to_cost(row.get(value, math.inf) * _TENTH) for value in variable.domain}
        for variable, row in zip(function.scope, tenths, strict=True)
    }
    approximate = function.approximate_minimum(unary_costs)
    return None if approximate == minimum else Gap(unary_costs, minimum, approximate)


def _shown(cost: Cost) -> str:
    return str(Decimal(cost.numerator) / cost.denominator if isinstance(cost, Fraction) else cost)
